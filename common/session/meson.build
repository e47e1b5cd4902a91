decoder_sources += files(
  'byte_source.cpp',
  'entry_list.cpp',
  'extra_decoder.cpp',
  'file_index.cpp',
  'frame_decoder.cpp',
  'framing.cpp',
  'index_unit.cpp',
  'recording_reader.cpp',
  'stream_decoder.cpp',
  'track_reader.cpp',
)
encoder_sources += files(
  'carrier.cpp',
  'embedder.cpp',
  'extra_encoder.cpp',
  'frame_encoder.cpp',
  'pairing.cpp',
  'preview.cpp',
  'recording_writer.cpp',
  'stream_encoder.cpp',
  'stream_extractor.cpp',
  'track_writer.cpp',
)
