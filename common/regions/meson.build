decoder_sources += files(
  'contrasts.cpp',
  'facets.cpp',
  'planes.cpp',
  'region_graph.cpp',
  'segmentation.cpp',
)
