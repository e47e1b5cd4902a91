common_sources += files(
  'h264_encoder.cpp',
  'hevc_encoder.cpp',
  'picture_decoder.cpp',
  'preview.cpp',
)
