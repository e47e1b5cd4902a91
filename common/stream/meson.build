common_sources += files(
  'access_unit.cpp',
  'carriage.cpp',
  'description.cpp',
  'embedding.cpp',
  'extraction.cpp',
  'file_index.cpp',
  'geometry_unit.cpp',
  'nal.cpp',
)
