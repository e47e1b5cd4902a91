project('gst-mvd', 'c', 'cpp',
  version: '0.1.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 1.0',
  default_options: ['cpp_std=c++20', 'c_std=c11', 'buildtype=release', 'warning_level=2'])

cpp = meson.get_compiler('cpp')
# Under the sanitizers one real vector target is enough: the ordinary tests compare them all.
unused_targets = get_option('b_sanitize') == 'none' ? 'HWY_SSSE3' : '(HWY_SSSE3|HWY_SSE4|HWY_AVX3|HWY_AVX3_DL)'
if host_machine.cpu_family() == 'aarch64'
  # The kernels keep vectors in arrays, which those of scalable width do not allow. NEON serves.
  unused_targets = '(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)'
endif
add_project_arguments(
  cpp.get_supported_arguments(
    '-Wshadow', '-Wno-missing-field-initializers', '-Wno-psabi',
    # Fused multiply-adds would make pictures differ between processors.
    '-ffp-contract=off', '-fno-math-errno',
    '-fvisibility=hidden', '-fvisibility-inlines-hidden'),
  '-DHWY_DISABLED_TARGETS=' + unused_targets,
  language: 'cpp')

freenect = dependency('libfreenect', include_type: 'system', required: get_option('freenect'))
if freenect.found()
  add_project_arguments('-DMVD_FREENECT', language: 'cpp')
endif

# Under the sanitizers, only the codecs are worth the time that optimising takes.
glue_options = get_option('b_sanitize') == 'none' ? [] : ['optimization=0']

root_include = include_directories('.')

subdir('common')
subdir('gst')
subdir('elements')
subdir('examples')
if get_option('tests').allowed()
  subdir('tests')
endif
