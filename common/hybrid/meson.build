decoder_sources += files(
  'depth_still.cpp',
  'intra.cpp',
  'kernels.cpp',
  'loop_filter.cpp',
  'picture.cpp',
  'residual.cpp',
  'transform.cpp',
)
encoder_sources += files(
  'depth_still_encoder.cpp',
)
subdir('depth')
subdir('texture')
