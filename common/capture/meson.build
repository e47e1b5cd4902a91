common_sources += files(
  'kinect.cpp',
)
