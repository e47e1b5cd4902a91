common_sources += files(
  'binary_coder.cpp',
  'mixing.cpp',
  'rans.cpp',
  'symbol_table.cpp',
)
