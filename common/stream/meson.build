decoder_sources += files(
  'access_unit.cpp',
  'carriage.cpp',
  'description.cpp',
  'geometry_unit.cpp',
  'length_prefixed.cpp',
  'levels.cpp',
  'merged_frames.cpp',
  'nal.cpp',
  'picture_decoder.cpp',
  'stamp_units.cpp',
)
encoder_sources += files(
  'extraction.cpp',
)
