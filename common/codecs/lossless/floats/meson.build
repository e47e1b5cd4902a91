decoder_sources += files('decoder.cpp')
encoder_sources += files('encoder.cpp')
