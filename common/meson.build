common_libraries = [freenect, dependency('threads')]
foreach name : ['libhwy', 'tbb', 'zlib', 'x264', 'x265', 'libavcodec', 'libavutil', 'libswscale']
  common_libraries += dependency(name, include_type: 'system')
endforeach
# Module by module: OpenCV's pkg-config file would link them all, and hundreds of libraries with them.
opencv_headers = include_directories(get_option('opencv_headers'), is_system: true)
foreach name : ['opencv_core', 'opencv_imgproc']
  common_libraries += declare_dependency(dependencies: cpp.find_library(name), include_directories: opencv_headers)
endforeach

common_sources = []
subdir('base')
subdir('codecs')
subdir('entropy')
subdir('geometry')
subdir('hybrid')
subdir('regions')
subdir('scene')
subdir('stream')
subdir('synth')
subdir('texture')
if freenect.found()
  subdir('capture')
endif

common_library = static_library('mvdcommon', common_sources,
  include_directories: root_include, dependencies: common_libraries, pic: true)
common_dep = declare_dependency(link_with: common_library, include_directories: root_include,
  dependencies: common_libraries)
