element_sources = [
  'depthcolorize.cpp',
  'depthfilter.cpp',
  'depthfromfloat.cpp',
  'depthkey.cpp',
  'disparitylosslessdec.cpp',
  'disparitylosslessenc.cpp',
  'mvddec.cpp',
  'mvddemux.cpp',
  'mvdembed.cpp',
  'mvdextract.cpp',
  'mvdmux.cpp',
  'mvdnativedec.cpp',
  'mvdparse.cpp',
  'mvdregister.cpp',
  'mvdrtpsink.cpp',
  'mvdrtpsrc.cpp',
  'mvdtestsrc.cpp',
  'plugin.cpp',
  'vsrssynth.cpp',
]
foreach codec, names : {
  'edge': ['depthedgedec.cpp', 'depthedgeenc.cpp'],
  'segment': ['depthsegmentdec.cpp', 'depthsegmentenc.cpp'],
  'silhouette': ['depthsilhouettedec.cpp', 'depthsilhouetteenc.cpp'],
  'warpstack': ['mvdwarpstack.cpp', 'mvdwarpunstack.cpp'],
  'wynerziv': ['wzdepthdec.cpp', 'wzdepthenc.cpp', 'wztexturedec.cpp', 'wztextureenc.cpp'],
  'multiview': ['mvdhevcdec.cpp', 'mvdhevcenc.cpp'],
}
  element_sources += has_codec[codec] ? names : []
endforeach
if has['opencv_stereo']
  element_sources += 'depthfromstereo.cpp'
endif
if has['freenect']
  element_sources += 'freenectsrc.cpp'
endif
if has['v4l2']
  element_sources += 'mvdv4l2src.cpp'
endif

# Each file but the plugin's own defines a function of its name, which describes its element.
element_list = []
foreach file : element_sources
  if file != 'plugin.cpp'
    element_list += 'ELEMENT(@0@)'.format(file.split('.')[0])
  endif
endforeach
configure_file(output: 'element_list.h', configuration: {'MVD_ELEMENTS(ELEMENT)': ' '.join(element_list)})

if merges_sources
  element_sources = configure_file(input: merged_template, output: 'merged.cpp',
    configuration: {'PATHS': 'elements/' + (next_include + 'elements/').join(element_sources)})
endif
plugin = shared_module('gstmvd', element_sources,
  cpp_args: ['-DPACKAGE="gst-mvd"'],
  link_args: [guest_link_args, '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map'],
  dependencies: gst_dep, override_options: glue_options,
  install: true, install_dir: get_option('libdir') / 'gstreamer-1.0')
product += plugin

# The SDK that scripts/setup --realsense fetched, or else the system's own.
realsense_folder = meson.project_source_root() / 'build-realsense'
realsense_rpath = ''
if get_option('realsense').allowed() and fs.is_dir(realsense_folder / 'include/librealsense2')
  realsense_rpath = realsense_folder / 'lib'
  realsense = declare_dependency(compile_args: ['-isystem', realsense_folder / 'include'],
    link_args: [realsense_rpath / 'librealsense2.so', '-Wl,-rpath,' + realsense_rpath])
else
  realsense = dependency('realsense2', version: '>= 2.54', include_type: 'system', required: get_option('realsense'))
endif
summary({'realsense': realsense.found()}, section: 'Back ends', bool_yn: true)
if realsense.found()
  subdir('realsense')
endif
