common_sources += files(
  'decoder.cpp',
  'encoder.cpp',
  'predictor.cpp',
)
