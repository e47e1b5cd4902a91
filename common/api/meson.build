api_include = include_directories('.')
api_link_args = [guest_link_args, '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map']

api_decoding = static_library('mvdapidecoding', 'boundary.cpp', 'decoder.cpp', 'frame.cpp', 'pictures.cpp', 'reader.cpp',
  dependencies: decoders_dep)
if for_the_web
  subdir_done()
endif

api_encoding = static_library('mvdapiencoding', 'encoding.cpp', 'library_backends.cpp', 'tools.cpp',
  dependencies: decoders_dep)
# libmvd, for linking into a binding.
libmvd_static_dep = declare_dependency(link_whole: [api_decoding, api_encoding], include_directories: api_include,
  dependencies: common_dep)

libmvd = shared_library('mvd', dependencies: libmvd_static_dep, link_args: api_link_args,
  version: meson.project_version(), install: not get_option('wheel'))
libmvd_dep = declare_dependency(link_with: libmvd, include_directories: api_include)
libmvd_decoders = shared_library('mvd-decoders', 'decoder_backends.cpp', '../backends/transient_threads.cpp',
  link_whole: api_decoding, dependencies: [decoders_dep, dependency('threads')], link_args: api_link_args,
  version: meson.project_version(), install: not get_option('wheel'))

product += [libmvd, libmvd_decoders]

if get_option('wheel')
  subdir_done()
endif
install_headers('mvd/mvd.h', subdir: 'mvd')
pkgconfig.generate(name: 'mvd', libraries: ['-L${libdir}', '-lmvd'], description: 'Depth and video plus depth codecs')
pkgconfig.generate(name: 'mvd-decoders', libraries: ['-L${libdir}', '-lmvd-decoders'],
  description: 'The depth decoders of libmvd alone')
