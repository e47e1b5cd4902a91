decoder_sources += files(
  'decoder.cpp',
  'layers.cpp',
  'options.cpp',
  'residual_decoder.cpp',
)
encoder_sources += files(
  'encoder.cpp',
  'map_encoder.cpp',
  'objects.cpp',
  'residual_encoder.cpp',
)
