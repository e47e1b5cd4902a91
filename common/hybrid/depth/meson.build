decoder_sources += files(
  'hole_coder.cpp',
  'level_map.cpp',
  'map_decoder.cpp',
  'prediction.cpp',
  'regions.cpp',
  'surroundings.cpp',
  'syntax.cpp',
  'wedgelet.cpp',
)
encoder_sources += files(
  'map_encoder.cpp',
  'render_model.cpp',
  'rendering.cpp',
  'search.cpp',
  'shape_search.cpp',
  'target.cpp',
)
