decoder_sources += files(
  'decoders.cpp',
  'settings.cpp',
)
encoder_sources += files(
  'encoders.cpp',
  'rate_control.cpp',
)
subdir('edge')
subdir('lossless')
subdir('multiview')
subdir('segment')
subdir('silhouette')
subdir('warpstack')
subdir('wynerziv')
