element_sources = files(
  'plugin.cpp',
  'mvdtestsrc.cpp',
  'mvdmux.cpp',
  'mvddemux.cpp',
  'mvdparse.cpp',
  'mvdextract.cpp',
  'mvddec.cpp',
  'mvdnativedec.cpp',

  'depthcolorize.cpp',
  'vsrssynth.cpp',

  'disparitylosslessenc.cpp',
  'disparitylosslessdec.cpp',
)

plugin = shared_module('gstmvd', element_sources,
  cpp_args: ['-DPACKAGE="gst-mvd"', '-DVERSION="@0@"'.format(meson.project_version())],
  link_args: '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map',
  dependencies: gst_dep,
  install: true, install_dir: get_option('libdir') / 'gstreamer-1.0')
