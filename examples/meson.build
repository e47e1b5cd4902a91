executable('mvd-record', 'record.c', dependencies: libmvd_dep)
if has_gstreamer
  executable('mvd-player', 'player.cpp', dependencies: gst_libraries)
  executable('mvd-point-cloud', 'point_cloud.c', dependencies: libgstmvd_dep)
endif
