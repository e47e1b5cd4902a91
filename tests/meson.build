gtest = dependency('gtest', include_type: 'system', required: get_option('tests'))
has_pictures = has['x264'] and has['x265'] and has['avcodec']
get_option('tests').require(has_pictures, error_message: 'the tests need x264, x265 and avcodec')
has_every_codec = true
foreach codec, wanted : has_codec
  has_every_codec = has_every_codec and wanted
endforeach
get_option('tests').require(has_every_codec, error_message: 'the tests need every codec')
if not gtest.found() or not has_pictures or not has_every_codec
  subdir_done()
endif

# Tests spend their time in the libraries, so they are not worth optimising.
quick_to_build = ['optimization=0']

configure_file(output: 'test_files.h', configuration: {'TESTS_FOLDER': '"@0@"'.format(meson.current_source_dir())})

unit_sources = files(
  'threads/c_api_test.cpp',
  'unit/c_api_test.cpp',
  'unit/calibration_test.cpp',
  'unit/coded_bytes_test.cpp',
  'unit/edge_test.cpp',
  'unit/hybrid_test.cpp',
  'unit/kernels_test.cpp',
  'unit/limits_test.cpp',
  'unit/lossless_mixing_test.cpp',
  'unit/lossless_test.cpp',
  'unit/multiview_test.cpp',
  'unit/plane_pool_test.cpp',
  'unit/rans_test.cpp',
  'unit/regions_test.cpp',
  'unit/rig_test.cpp',
  'unit/session_test.cpp',
  'unit/stored_streams_test.cpp',
  'unit/stream_test.cpp',
  'unit/synth_test.cpp',
  'unit/warp_test.cpp',
  'unit/warpstack_test.cpp',
  'unit/wyner_ziv_test.cpp',
  'unit/x264_test.cpp',
)
if has['opencv_stereo']
  unit_sources += files('unit/stereo_test.cpp')
endif
unit_dependencies = [libmvd_static_dep, gtest, dependency('gtest_main', include_type: 'system')]
unit_tests = executable('unit-tests', unit_sources, override_options: quick_to_build, dependencies: unit_dependencies)
test('unit', unit_tests, timeout: 600)

executable('mvd-front-end', 'support/front_end.c', dependencies: libmvd_dep)
executable('wyner-ziv-probe', 'support/wyner_ziv_probe.cpp', dependencies: common_dep)
executable('stream-digest', 'support/stream_digest.cpp', override_options: quick_to_build, dependencies: common_dep)
# scripts/build-sanitized --threads builds and runs this.
executable('thread-tests', 'threads/c_api_test.cpp', 'threads/loops_test.cpp', override_options: quick_to_build,
  dependencies: unit_dependencies, build_by_default: false)
# scripts/fuzz builds this, with clang.
executable('fuzzer', 'fuzz/fuzzer.cpp', dependencies: common_dep, link_args: '-fsanitize=fuzzer',
  build_by_default: false)

if not has_gstreamer
  subdir_done()
endif
gst_check = dependency('gstreamer-check-1.0', include_type: 'system', required: get_option('tests'))
if not gst_check.found()
  subdir_done()
endif

check_sources = files(
  'check/api_test.cpp',
  'check/bad_input_test.cpp',
  'check/conformance_test.cpp',
  'check/harness.cpp',
  'check/leaks.cpp',
  'check/main.cpp',
  'check/mux_test.cpp',
  'check/states_test.cpp',
  'check/synth_test.cpp',
  'threads/elements_test.cpp',
  'threads/glib_locks.cpp',
)
configure_file(output: 'plugin_files.h', configuration: {
  'PLUGIN_FILE': '"@0@"'.format(plugin.full_path()),
  'STOCK_PLUGINS_FOLDER': '"@0@"'.format(gst_libraries[0].get_variable('pluginsdir')),
})
check_tests = executable('check-tests', check_sources, override_options: quick_to_build,
  dependencies: [gst_dep, gtest, gst_check], export_dynamic: get_option('b_sanitize') == 'thread')
test('check', check_tests, timeout: 600, depends: plugin)

if has['freenect']
  shared_module('mock-kinect', 'support/mock_kinect.c', c_args: '-Wno-unused-parameter',
    dependencies: dependency('libfreenect').partial_dependency(compile_args: true, includes: true))
endif
if has['v4l2']
  shared_module('mock-v4l2', 'support/mock_v4l2.c', c_args: '-Wno-missing-field-initializers')
endif
shared_module('mock-realsense', 'support/mock_realsense.c', c_args: '-Wno-unused-parameter')
