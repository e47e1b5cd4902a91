common_sources += files(
  'bytes.cpp',
  'camera.cpp',
  'depth_format.cpp',
  'error.cpp',
  'frame.cpp',
  'workers.cpp',
)
