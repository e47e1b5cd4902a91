common_sources += files(
  'decoder.cpp',
  'encoder.cpp',
  'fast_coder.cpp',
  'fast_model.cpp',
  'fast_slice.cpp',
  'palette.cpp',
)
