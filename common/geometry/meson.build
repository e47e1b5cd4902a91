decoder_sources += files(
  'backward_warp.cpp',
  'distances.cpp',
  'forward_warp.cpp',
  'inverse_depth.cpp',
  'lens.cpp',
  'registration.cpp',
  'rig.cpp',
)
tool_sources += files(
  'alignment.cpp',
  'depth_settings.cpp',
  'plausibility.cpp',
  'rig_notes.cpp',
  'rig_settings.cpp',
)
decoder_kernels += files('projection.cpp', 'sampling.cpp', 'splats.cpp')
subdir('calibration')
