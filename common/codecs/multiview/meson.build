decoder_sources += files(
  'decoder.cpp',
  'options.cpp',
  'predictor.cpp',
)
encoder_sources += files(
  'encoder.cpp',
)
