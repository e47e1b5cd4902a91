common_sources += files(
  'level_map.cpp',
  'map_coder.cpp',
  'prediction.cpp',
  'regions.cpp',
  'rendering.cpp',
  'search.cpp',
  'shape_search.cpp',
  'syntax.cpp',
  'target.cpp',
  'wedgelet.cpp',
)
