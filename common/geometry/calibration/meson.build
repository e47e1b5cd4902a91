tool_sources += files(
  'calibration.cpp',
  'document.cpp',
  'named_values.cpp',
  'tables.cpp',
  'text.cpp',
)
