common_sources += files(
  'decoder.cpp',
  'encoder.cpp',
  'rate_control.cpp',
)
