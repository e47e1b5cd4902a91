tool_sources += files(
  'disparity.cpp',
  'pair.cpp',
  'rectification.cpp',
  'refinement.cpp',
)
