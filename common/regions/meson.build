decoder_sources += files(
  'facets.cpp',
  'planes.cpp',
  'region_graph.cpp',
  'segmentation.cpp',
)
