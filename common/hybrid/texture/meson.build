decoder_sources += files(
  'carried_flow.cpp',
  'colour_picture.cpp',
  'deblock.cpp',
  'derived_motion.cpp',
  'flow.cpp',
  'fusion.cpp',
  'samples.cpp',
  'slice.cpp',
  'view_decoder.cpp',
)
encoder_sources += files(
  'fusion_design.cpp',
  'search.cpp',
  'view_encoder.cpp',
)
