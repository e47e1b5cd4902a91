decoder_sources += files(
  'decoder.cpp',
  'fast_coder.cpp',
  'fast_model.cpp',
  'fast_slice.cpp',
  'linear_predictor.cpp',
  'mixing_coder.cpp',
  'mixing_slice.cpp',
  'options.cpp',
  'palette.cpp',
  'progressive.cpp',
  'residual_model.cpp',
  'shape_model.cpp',
  'template_search.cpp',
  'thorough_model.cpp',
  'view_prediction.cpp',
  'window.cpp',
)
encoder_sources += files(
  'encoder.cpp',
  'error_bound.cpp',
)
subdir('floats')
