common_sources += files(
  'colour_picture.cpp',
  'deblock.cpp',
  'search.cpp',
  'slice.cpp',
  'view_coder.cpp',
)
