common_sources += files(
  'rig.cpp',
  'rig_settings.cpp',
)
