# A feature: its source files, and the pkg-config names of its libraries with their least versions.
backends = {
  'x264': [['core_limit.cpp', 'x264_encoder.cpp'], {'x264': '0.155'}],
  'x265': [['x265_encoder.cpp'], {'x265': '3.5'}],
  # These are FFmpeg 4.4's.
  'avcodec': [['avcodec_decoder.cpp'], {'libavcodec': '58.134', 'libavutil': '56.70', 'libswscale': '5.9'}],
  'avformat': [['avformat_demuxer.cpp', 'avformat_handles.cpp', 'avformat_reader.cpp', 'avformat_writer.cpp',
    'avformat_sound.cpp',
    'matroska.cpp', 'mp4_boxes.cpp', 'transport_stream.cpp'],
    {'libavformat': '58.76', 'libavcodec': '58.134', 'libavutil': '56.70'}],
  'zstd': [['zstd_coder.cpp'], {'libzstd': '1.4'}],
  'jxl': [['jxl_jpeg.cpp'], {'libjxl': '0.7'}],
  'tbb': [['tbb_threads.cpp'], {'tbb': '2021.1'}],
  'zlib': [['zlib_gunzip.cpp'], {'zlib': '1.2'}],
  'freenect': [['kinect.cpp'], {'libfreenect': '0.5'}],
}

features = configuration_data()
features.set_quoted('MVD_VERSION', meson.project_version())
version = meson.project_version().split('.')
features.set('MVD_BUILT_VERSION', version[0].to_int() * 1000000 + version[1].to_int() * 1000 + version[2].to_int())
features.set_quoted('MVD_PACKAGE_ORIGIN', get_option('package_origin'))
backend_sources = files('linked.cpp', 'linked_library.cpp', 'linked_pipeline.cpp', 'transient_threads.cpp')
backend_libraries = [dependency('threads')]
has = {}
foreach feature, parts : backends
  libraries = []
  found = true
  foreach name, least : parts[1]
    libraries += dependency(name, version: '>= ' + least, include_type: 'system', required: get_option(feature))
    found = found and libraries[-1].found()
  endforeach
  has += {feature: found}
  if found and merges_sources
    backend_sources += configure_file(input: merged_template, output: 'merged_' + feature + '.cpp',
      configuration: {'PATHS': 'common/backends/' + (next_include + 'common/backends/').join(parts[0])})
  elif found
    backend_sources += files(parts[0])
  endif
  if found
    backend_libraries += libraries
  endif
endforeach

# Module by module: OpenCV's pkg-config file would link them all, and hundreds of libraries with them.
found = fs.is_dir(get_option('opencv_headers')) and get_option('opencv').allowed()
get_option('opencv').require(found, error_message: 'opencv_headers is not a folder')
libraries = []
foreach name : found ? ['opencv_core', 'opencv_imgproc'] : []
  libraries += cpp.find_library(name, required: get_option('opencv'))
  found = found and libraries[-1].found()
endforeach
has += {'opencv': found}
if found
  backend_sources += files('opencv_colours.cpp')
  backend_libraries += declare_dependency(dependencies: libraries,
    include_directories: include_directories(get_option('opencv_headers'), is_system: true))
endif

stereo = get_option('opencv_stereo').require(has['opencv'], error_message: 'opencv_stereo needs the opencv feature')
calib3d = cpp.find_library('opencv_calib3d', required: stereo)
has += {'opencv_stereo': calib3d.found()}
if calib3d.found()
  backend_sources += files('semi_global.cpp')
  backend_libraries += calib3d
endif

has += {'v4l2': cpp.has_header('linux/videodev2.h', required: get_option('v4l2'))}
if has['v4l2']
  backend_sources += files('v4l2_depth.cpp')
endif

foreach feature, present : has
  features.set10('MVD_HAS_' + feature.to_upper(), present)
endforeach
summary(has, section: 'Back ends', bool_yn: true)

backends_dep = declare_dependency(dependencies: [decoders_dep, backend_libraries],
  link_with: static_library('mvdbackends', backend_sources, dependencies: [decoders_dep, backend_libraries],
    override_options: glue_options))
