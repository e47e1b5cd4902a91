python = import('python').find_installation(required: get_option('python'))
if not python.found()
  subdir_done()
endif
python_headers = python.dependency(include_type: 'system', required: get_option('python'))
pybind11 = dependency('pybind11', include_type: 'system', required: get_option('python'))
if not python_headers.found() or not pybind11.found()
  subdir_done()
endif

# By folder of the package.
modules = {
  '.': ['__init__.py', '_native.pyi', 'arguments.py', 'camera.py', 'clip.py', 'errors.py', 'frame.py', 'maps.py',
    'py.typed', 'writer.py', '__main__.py'],
  'command': ['__init__.py', 'console.py', 'geometry.py', 'info.py', 'output.py', 'pack.py', 'sources.py', 'unpack.py',
    'verify.py', 'view.py'],
  'exporters': ['__init__.py', 'mcap.py', 'ply.py', 'tum.py'],
  'importers': ['__init__.py', 'azure_kinect.py', 'bag.py', 'calibration.py', 'choice.py', 'chunks.py',
    'description.py', 'exr.py', 'folder.py', 'listing.py', 'matroska.py', 'mcap_checksums.py', 'own.py', 'pairing.py',
    'pictures.py', 'poses.py', 'realsense.py', 'ros.py', 'ros_messages.py', 'scannet.py', 'source.py', 'times.py',
    'unpacked.py', 'yuv.py'],
}

# It holds libmvd, so that a wheel is one object.
native = python.extension_module('_native', 'native.cpp', dependencies: [libmvd_static_dep, python_headers, pybind11],
  link_args: [guest_link_args, '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map'],
  override_options: ['optimization=1'], subdir: 'mvd', install: true)
foreach folder, names : modules
  sources = []
  foreach name : names
    sources += 'mvd' / folder / name
  endforeach
  python.install_sources(sources, subdir: folder == '.' ? 'mvd' : 'mvd' / folder, pure: false)
endforeach

# The player for `mvd view`, if scripts/build-web has made it.
bundle = meson.project_source_root() / 'build' / 'web'
if import('fs').exists(bundle / 'mvd.js')
  foreach name : ['decoders.wasm', 'index.html', 'mvd.js', 'worker.js']
    python.install_sources(bundle / name, subdir: 'mvd' / 'web', pure: false)
  endforeach
endif

# A wheel makes its own.
if not get_option('wheel')
  install_data('bin/mvd', install_dir: get_option('bindir'))
endif

product += custom_target('python-package', output: 'staged', input: native, build_by_default: true,
  build_always_stale: true,
  command: [python, files('stage.py'), meson.current_source_dir() / 'mvd', '@INPUT@', meson.project_build_root() / 'python', '@OUTPUT@'])
