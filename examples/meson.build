executable('mvd-record', 'record.c', dependencies: libmvd_dep)
executable('mvd-read-depth', 'read_depth.c', link_with: libmvd_decoders, include_directories: api_include)
if has_gstreamer
  executable('mvd-player', 'player.cpp', dependencies: gst_libraries)
  executable('mvd-point-cloud', 'point_cloud.c', dependencies: libgstmvd_dep)
endif
