api_include = include_directories('.')
# The two libraries have functions of the same names. Each has a version node of its own, so a process can hold both.
exports = '-Wl,--version-script=' + meson.current_source_dir()

api_sources = {
  'decoding': ['boundary.cpp', 'decoder.cpp', 'frame.cpp', 'pictures.cpp', 'reader.cpp'],
  'encoding': ['alignment.cpp', 'calibration.cpp', 'encoding.cpp', 'library_backends.cpp', 'pairing.cpp', 'rendering.cpp'],
}
foreach part, names : merges_sources ? api_sources : {}
  api_sources += {part: configure_file(input: merged_template, output: 'merged_' + part + '.cpp',
    configuration: {'PATHS': 'common/api/' + (next_include + 'common/api/').join(names)})}
endforeach

api_decoding = static_library('mvdapidecoding', api_sources['decoding'], dependencies: decoders_dep,
  override_options: for_the_web ? ['optimization=s'] : [])
if for_the_web
  subdir_done()
endif

api_encoding = static_library('mvdapiencoding', api_sources['encoding'], dependencies: decoders_dep,
  override_options: glue_options)
# libmvd, for linking into a binding.
libmvd_static_dep = declare_dependency(link_whole: [api_decoding, api_encoding], include_directories: api_include,
  dependencies: common_dep)

libmvd = shared_library('mvd', dependencies: libmvd_static_dep, link_args: [guest_link_args, exports / 'exports.map'],
  version: meson.project_version(), install: not get_option('wheel'))
libmvd_dep = declare_dependency(link_with: libmvd, include_directories: api_include)
libmvd_decoders = shared_library('mvd-decoders', 'decoder_backends.cpp', '../backends/transient_threads.cpp',
  link_whole: api_decoding, dependencies: [decoders_dep, dependency('threads')],
  link_args: [guest_link_args, exports / 'decoder_exports.map'],
  version: meson.project_version(), install: not get_option('wheel'))

product += [libmvd, libmvd_decoders]

if get_option('wheel')
  subdir_done()
endif
install_headers('mvd/mvd.h', subdir: 'mvd')
pkgconfig.generate(name: 'mvd', libraries: ['-L${libdir}', '-lmvd'], description: 'Depth and video plus depth codecs')
pkgconfig.generate(name: 'mvd-decoders', libraries: ['-L${libdir}', '-lmvd-decoders'],
  description: 'The depth decoders of libmvd alone')
