decoder_sources += files(
  'bands.cpp',
  'belief_propagation.cpp',
  'block_motion.cpp',
  'calibration.cpp',
  'decoder.cpp',
  'feedback.cpp',
  'float_planes.cpp',
  'hole_runs.cpp',
  'kernels.cpp',
  'levels.cpp',
  'noise_model.cpp',
  'optical_flow.cpp',
  'options.cpp',
  'picture_decoder.cpp',
  'refinement.cpp',
  'side_information.cpp',
  'syndrome_code.cpp',
)
encoder_sources += files(
  'encoder.cpp',
  'frame_encoder.cpp',
  'picture_encoder.cpp',
)
