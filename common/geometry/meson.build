common_sources += files(
  'backward_warp.cpp',
  'forward_warp.cpp',
  'inverse_depth.cpp',
  'lens.cpp',
  'projection.cpp',
  'registration.cpp',
  'rig.cpp',
  'rig_settings.cpp',
  'sampling.cpp',
  'splats.cpp',
)
subdir('calibration')
