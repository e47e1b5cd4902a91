decoder_sources += files('decoder.cpp', 'dense.cpp', 'lattice.cpp')
encoder_sources += files('encoder.cpp', 'lattice_search.cpp')
