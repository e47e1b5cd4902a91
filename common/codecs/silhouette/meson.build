common_sources += files(
  'layers.cpp',
  'map.cpp',
  'objects.cpp',
  'residual.cpp',
  'silhouette.cpp',
)
