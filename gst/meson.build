# The public C API. It takes only the depth formats from common/, so that programs which read the meta load no codec.
libgstmvd = shared_library('gstmvd-1.0',
  'mvd/caps.cpp', 'mvd/depth_format.cpp', 'mvd/meta.cpp',
  dependencies: [gst_libraries, decoders_dep],
  link_args: [guest_link_args, '-Wl,--version-script=' + meson.current_source_dir() / 'mvd/exports.map'],
  version: meson.project_version(), install: true)
install_headers('mvd/mvd.h', subdir: 'gstreamer-1.0/gst/mvd')
pkgconfig.generate(name: 'gstreamer-mvd-1.0', libraries: ['-L${libdir}', '-lgstmvd-1.0'],
  description: 'Multi-view video plus depth on GStreamer buffers',
  requires: 'gstreamer-video-1.0', subdirs: 'gstreamer-1.0')
libgstmvd_dep = declare_dependency(link_with: libgstmvd, include_directories: root_include, dependencies: gst_libraries)

# The scanner runs a program that is linked to the library, which cross and sanitized builds cannot.
scanner = find_program('g-ir-scanner',
  required: get_option('introspection').disable_auto_if(sanitized or meson.is_cross_build()))
if scanner.found() and dependency('gobject-introspection-1.0', required: get_option('introspection')).found()
  product += import('gnome').generate_gir(libgstmvd, dependencies: gst_libraries,
    sources: files('mvd/mvd.h', 'mvd/annotations.c'),
    namespace: 'GstMvd', nsversion: '1.0', identifier_prefix: 'Gst', symbol_prefix: 'gst', header: 'gst/mvd/mvd.h',
    includes: ['Gst-1.0', 'GstVideo-1.0'], export_packages: 'gstreamer-mvd-1.0', fatal_warnings: get_option('werror'),
    extra_args: ['--quiet',
      '--add-init-section=void gst_init(int*, char***); g_setenv("GST_REGISTRY_DISABLE", "yes", 1); gst_init(0, 0);'], install: true)
endif

# What the elements are made of.
gst_sources = [
  'camera_source.cpp',
  'capture_time.cpp',
  'coded.cpp',
  'decoded_output.cpp',
  'decoder.cpp',
  'device_provider.cpp',
  'element.cpp',
  'encoder.cpp',
  'filter.cpp',
  'in_place_filter.cpp',
  'inspection.cpp',
  'joined_frame.cpp',
  'link/parts.cpp',
  'link/rate_follower.cpp',
  'link/reception.cpp',
  'link/repair.cpp',
  'link/transmission.cpp',
  'link/wire.cpp',
  'loss_report.cpp',
  'pairing.cpp',
  'properties.cpp',
  'raw.cpp',
  'silence_watch.cpp',
  'stats.cpp',
  'stray_frames.cpp',
  'thumbnail.cpp',
  'unlinked_pad_watch.cpp',
]
if has_codec['wynerziv']
  gst_sources += ['back_channel.cpp', 'wyner_ziv_decoder.cpp', 'wyner_ziv_encoder.cpp']
endif
if has['freenect']
  gst_sources += 'kinect.cpp'
endif
if merges_sources
  gst_sources = configure_file(input: merged_template, output: 'merged.cpp',
    configuration: {'PATHS': 'gst/' + (next_include + 'gst/').join(gst_sources)})
endif
gio = [dependency('gio-2.0', include_type: 'system'), dependency('gstreamer-net-1.0', include_type: 'system')]
gst_dep = declare_dependency(dependencies: [common_dep, libgstmvd_dep, gio], link_with: [
  static_library('mvdgst', gst_sources, override_options: glue_options, dependencies: [common_dep, libgstmvd_dep, gio]),
  # This one converts samples.
  static_library('mvdgstpictures', 'pictures.cpp', dependencies: [common_dep, libgstmvd_dep]),
])
