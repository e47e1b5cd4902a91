python = import('python').find_installation(required: get_option('python'))
if not python.found()
  subdir_done()
endif
python_headers = python.dependency(include_type: 'system', required: get_option('python'))
pybind11 = dependency('pybind11', include_type: 'system', required: get_option('python'))
if not python_headers.found() or not pybind11.found()
  subdir_done()
endif

native_sources = ['native/frame.cpp', 'native/geometry.cpp', 'native/module.cpp', 'native/recordings.cpp']
native_sources += ['native/data.cpp', 'native/packets.cpp']
if merges_sources
  native_sources = configure_file(input: merged_template, output: 'merged.cpp',
    configuration: {'PATHS': 'bindings/python/' + (next_include + 'bindings/python/').join(native_sources)})
endif

# It holds libmvd, so that a wheel is one object.
native = python.extension_module('_native', native_sources, 'native/gil.c', c_args: '-fno-exceptions',
  dependencies: [libmvd_static_dep, python_headers, pybind11],
  link_args: [guest_link_args, '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map'],
  override_options: ['optimization=1'], subdir: 'mvd', install: true)
# meson-python 0.12 needs each file by its name. After adding a file, configure again.
listed = run_command(python, files('list_modules.py'), check: true)
foreach path : listed.stdout().split()
  python.install_sources(path, subdir: fs.parent(path), pure: false)
endforeach

# The player for `mvd view`, if scripts/build-web has made it.
bundle = meson.project_source_root() / 'build' / 'web'
if fs.exists(bundle / 'mvd.js')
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
