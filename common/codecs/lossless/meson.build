decoder_sources += files(
  'decoder.cpp',
  'fast_coder.cpp',
  'fast_escapes.cpp',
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
  'v1/fast_decoder.cpp',
  'v1/fast_slice.cpp',
  'v1/symbol_table.cpp',
  'view_prediction.cpp',
  'wavefront.cpp',
)
encoder_sources += files(
  'encoder.cpp',
  'error_bound.cpp',
  'rate_encoder.cpp',
)
decoder_kernels += files('fast_model.cpp', 'v1/fast_model.cpp', 'v1/rans.cpp', 'window.cpp')
subdir('floats')
