decoder_sources += files(
  'decoder.cpp',
  'options.cpp',
)
encoder_sources += files(
  'encoder.cpp',
)
