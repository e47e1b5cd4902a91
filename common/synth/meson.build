tool_sources += files(
  'arrangement.cpp',
  'colorizer.cpp',
  'depth_repair.cpp',
  'fine_blend.cpp',
  'inpainting.cpp',
  'layers.cpp',
  'live_blend.cpp',
  'reference.cpp',
  'renderer.cpp',
)
tool_kernels += files('row_kernels.cpp', 'steady_row.cpp')
