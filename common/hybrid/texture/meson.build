common_sources += files(
  'colour_picture.cpp',
  'deblock.cpp',
  'samples.cpp',
  'search.cpp',
  'slice.cpp',
  'view_coder.cpp',
)
