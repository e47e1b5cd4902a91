tool_sources += files(
  'kinect_noise.cpp',
  'materials.cpp',
  'ray_caster.cpp',
  'room.cpp',
  'test_scene.cpp',
)
