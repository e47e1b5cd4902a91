common_sources += files(
  'colorizer.cpp',
  'renderer.cpp',
)
