decoder_sources += files(
  'binary_coder.cpp',
  'context_network.cpp',
  'mask_coder.cpp',
  'mask_model.cpp',
  'mixing.cpp',
  'network_kernels.cpp',
  'vector_rans.cpp',
  'vector_rans_kernels.cpp',
)
