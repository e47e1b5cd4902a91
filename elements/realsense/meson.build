# A plugin of its own, so that only those who have the SDK load it.
realsense_plugin = shared_module('gstmvdrealsense', 'mvdrealsensesrc.cpp', '../../common/backends/realsense.cpp',
  cpp_args: ['-DPACKAGE="gst-mvd"'],
  link_args: [guest_link_args, '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map'],
  dependencies: [gst_dep, realsense], override_options: glue_options, install_rpath: realsense_rpath,
  install: true, install_dir: get_option('libdir') / 'gstreamer-1.0')
product += realsense_plugin
