decoder_sources += files(
  'base_picture.cpp',
  'cube.cpp',
  'dct3d.cpp',
  'decoder.cpp',
  'depth_track.cpp',
  'h264_depth.cpp',
  'kernels.cpp',
  'levels.cpp',
  'options.cpp',
  'smoothing.cpp',
  'stack.cpp',
  'syntax.cpp',
  'view_decoder.cpp',
  'view_model.cpp',
)
encoder_sources += files(
  'depth_track_encoder.cpp',
  'encoder.cpp',
  'h264_depth_encoder.cpp',
  'rate_split.cpp',
  'view_encoder.cpp',
)
