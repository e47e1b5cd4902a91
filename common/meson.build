# Each folder sorts its files into these. What both ends need goes with the decoders.
decoder_sources = []
encoder_sources = []
# What works on raw frames: rendering, stereo matching, calibration files and the test scene.
tool_sources = []
subdir('base')
subdir('codecs')
subdir('entropy')
subdir('geometry')
subdir('hybrid')
subdir('regions')
subdir('scene')
subdir('session')
subdir('stereo')
subdir('stream')
subdir('synth')

highway = dependency('libhwy', version: '>= 1.0', include_type: 'system')
decoders_dep = declare_dependency(include_directories: root_include, dependencies: highway,
  link_with: static_library('mvddecoders', decoder_sources, include_directories: root_include, dependencies: highway))
encoders_dep = declare_dependency(dependencies: decoders_dep,
  link_with: static_library('mvdencoders', encoder_sources, dependencies: decoders_dep))
tools_dep = declare_dependency(dependencies: decoders_dep,
  link_with: static_library('mvdtools', tool_sources, dependencies: decoders_dep))

subdir('backends')
common_dep = declare_dependency(dependencies: [backends_dep, tools_dep, encoders_dep])
subdir('api')
