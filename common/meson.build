# Each folder sorts its files into these. What both ends need goes with the decoders.
decoder_sources = []
encoder_sources = []
# What works on raw frames: rendering, stereo matching, calibration files and the test scene.
tool_sources = []
# Highway includes such a file again for each vector target, so it is compiled by itself.
decoder_kernels = []
encoder_kernels = []
tool_kernels = []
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

library_sources = {}
# In a page, size counts for more than speed in what works on frames and not on samples.
small_sources = []
foreach library, parts : {'decoders': [decoder_sources, decoder_kernels], 'encoders': [encoder_sources, encoder_kernels],
    'tools': [tool_sources, tool_kernels]}
  by_folder = {}
  foreach file : merges_sources ? parts[0] : []
    folder = fs.parent(file).replace(meson.project_source_root() + '/', '')
    by_folder += {folder: by_folder.get(folder, []) + [folder / fs.name(file)]}
  endforeach
  sources = merges_sources ? [] : parts[0]
  foreach folder, paths : by_folder
    merged = configure_file(input: merged_template, output: '@0@_@1@.cpp'.format(library, folder.underscorify()),
      configuration: {'PATHS': next_include.join(paths)})
    if for_the_web and library == 'decoders' and folder in ['common/session', 'common/stream']
      small_sources += merged
    else
      sources += merged
    endif
  endforeach
  library_sources += {library: sources + parts[1]}
endforeach

highway = dependency('libhwy', version: '>= 1.0', include_type: 'system')
small_libraries = []
if small_sources.length() > 0
  small_libraries += static_library('mvdsmall', small_sources, include_directories: root_include, dependencies: highway,
    override_options: ['optimization=s'])
endif
decoders_dep = declare_dependency(include_directories: root_include, dependencies: highway,
  link_with: static_library('mvddecoders', library_sources['decoders'], include_directories: root_include,
    dependencies: highway, link_whole: small_libraries))
encoders_dep = declare_dependency(dependencies: decoders_dep,
  link_with: static_library('mvdencoders', library_sources['encoders'], dependencies: decoders_dep))
tools_dep = declare_dependency(dependencies: decoders_dep,
  link_with: static_library('mvdtools', library_sources['tools'], dependencies: decoders_dep))

subdir('backends')
common_dep = declare_dependency(dependencies: [backends_dep, tools_dep, encoders_dep])
subdir('api')
