decoder_sources += files(
  'decoder.cpp',
  'options.cpp',
  'predictor.cpp',
)
encoder_sources += files(
  'bit_split.cpp',
  'encoder.cpp',
  'shared_base.cpp',
)
