decoder_sources += files(
  'intra.cpp',
  'kernels.cpp',
  'loop_filter.cpp',
  'moments.cpp',
  'picture.cpp',
  'residual.cpp',
  'transform.cpp',
)
subdir('depth')
subdir('texture')
