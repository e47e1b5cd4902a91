common_sources += files(
  'colour_segments.cpp',
  'map.cpp',
  'segment.cpp',
  'surfaces.cpp',
)
