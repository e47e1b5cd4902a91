decoder_sources += files(
  'band_model.cpp',
  'base_picture.cpp',
  'cube.cpp',
  'dct3d_decoder.cpp',
  'decoder.cpp',
  'depth_track.cpp',
  'h264_depth.cpp',
  'levels.cpp',
  'options.cpp',
  'parameters.cpp',
  'side_layers.cpp',
  'smoothing.cpp',
  'stack.cpp',
  'unstacking.cpp',
  'view_decoder.cpp',
  'view_model.cpp',
)
encoder_sources += files(
  'dct3d_encoder.cpp',
  'depth_track_encoder.cpp',
  'encoder.cpp',
  'h264_depth_encoder.cpp',
  'rate_split.cpp',
  'view_encoder.cpp',
)
decoder_kernels += files('kernels.cpp')
