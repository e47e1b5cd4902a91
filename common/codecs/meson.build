common_sources += files(
  'stream_decoder.cpp',
  'stream_encoder.cpp',
  'stream_extractor.cpp',
  'table.cpp',
)
subdir('edge')
subdir('lossless')
subdir('multiview')
subdir('segment')
subdir('silhouette')
subdir('warpstack')
subdir('wynerziv')
