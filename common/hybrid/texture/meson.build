decoder_sources += files(
  'colour_picture.cpp',
  'deblock.cpp',
  'samples.cpp',
  'slice.cpp',
  'view_decoder.cpp',
)
encoder_sources += files(
  'search.cpp',
  'view_encoder.cpp',
)
