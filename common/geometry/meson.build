decoder_sources += files(
  'backward_warp.cpp',
  'distances.cpp',
  'forward_warp.cpp',
  'inverse_depth.cpp',
  'lens.cpp',
  'projection.cpp',
  'registration.cpp',
  'rig.cpp',
  'sampling.cpp',
  'splats.cpp',
)
tool_sources += files(
  'rig_doubts.cpp',
  'rig_settings.cpp',
)
subdir('calibration')
