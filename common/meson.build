common_sources = []
common_libraries = []
foreach name : ['libhwy', 'tbb', 'zlib', 'x264', 'libavcodec', 'libavutil', 'libswscale']
  common_libraries += dependency(name, include_type: 'system')
endforeach

subdir('base')
subdir('entropy')
subdir('geometry')
subdir('stream')
subdir('texture')
subdir('synth')
subdir('scene')
subdir('codecs')

common_dep = declare_dependency(
  link_with: static_library('mvdcommon', common_sources,
    include_directories: root_include, dependencies: common_libraries, pic: true),
  include_directories: root_include,
  dependencies: common_libraries)
