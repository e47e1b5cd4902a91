common_sources += files(
  'stream_decoder.cpp',
  'stream_encoder.cpp',
  'stream_extractor.cpp',
  'table.cpp',
)

subdir('lossless')
