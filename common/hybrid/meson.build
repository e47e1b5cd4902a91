decoder_sources += files(
  'intra.cpp',
  'loop_filter.cpp',
  'moments.cpp',
  'picture.cpp',
  'residual.cpp',
  'transform.cpp',
)
decoder_kernels += files('kernels.cpp')
subdir('depth')
subdir('texture')
