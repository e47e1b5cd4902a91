decoder_sources += files(
  'binary_coder.cpp',
  'context_network.cpp',
  'mask_coder.cpp',
  'mask_model.cpp',
  'mixing.cpp',
  'vector_rans.cpp',
)
decoder_kernels += files('network_kernels.cpp', 'vector_rans_kernels.cpp')
