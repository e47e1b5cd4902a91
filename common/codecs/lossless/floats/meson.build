decoder_sources += files(
  'decoder.cpp',
  'dense.cpp',
  'lattice.cpp',
)
encoder_sources += files(
  'bounded.cpp',
  'encoder.cpp',
  'lattice_search.cpp',
)
