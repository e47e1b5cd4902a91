decoder_sources += files(
  'bytes.cpp',
  'camera.cpp',
  'checksum.cpp',
  'colour.cpp',
  'depth_format.cpp',
  'error.cpp',
  'frame.cpp',
  'note.cpp',
  'options.cpp',
  'plane_pool.cpp',
  'workers.cpp',
)
