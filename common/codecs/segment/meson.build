decoder_sources += files(
  'colour_segments.cpp',
  'decoder.cpp',
  'motion.cpp',
  'options.cpp',
  'surfaces.cpp',
)
encoder_sources += files(
  'encoder.cpp',
  'map_encoder.cpp',
  'motion_search.cpp',
)
