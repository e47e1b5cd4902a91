project('gst-mvd', 'c', 'cpp',
  version: '0.3.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 0.61',
  default_options: ['cpp_std=c++20', 'c_std=c11', 'buildtype=release', 'warning_level=2'])

cpp = meson.get_compiler('cpp')
for_the_web = host_machine.system() == 'emscripten'
sanitized = get_option('b_sanitize') != 'none'
# Under the sanitizers one real vector target is enough: the ordinary tests compare them all.
unused_targets = sanitized ? '(HWY_SSSE3|HWY_SSE4|HWY_AVX3|HWY_AVX3_DL)' : 'HWY_SSSE3'
if host_machine.cpu_family() == 'aarch64'
  # The kernels keep vectors in arrays, which those of scalable width do not allow. NEON serves.
  unused_targets = '(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)'
endif
add_project_arguments(
  cpp.get_supported_arguments(
    '-Wshadow', '-Wno-missing-field-initializers', '-Wno-psabi', '-Wno-subobject-linkage',
    # Fused multiply-adds would make pictures differ between processors.
    '-ffp-contract=off', '-fno-math-errno',
    '-fvisibility=hidden', '-fvisibility-inlines-hidden', '-ffunction-sections', '-fdata-sections'),
  '-DHWY_DISABLED_TARGETS=' + unused_targets,
  language: 'cpp')

# For every shared object that we ship. GStreamer loads libunwind, whose symbols have the names of libgcc's. Depending
# on what a program loaded first, a throw would start in one unwinder and resume in the other, and abort. With a C++
# runtime of its own, hidden by its exports.map, an object never meets either. The sanitizers must see the shared runtime.
guest_link_args = cpp.get_supported_link_arguments('-Wl,--gc-sections')
if not sanitized and cpp.has_multi_link_arguments('-static-libstdc++', '-static-libgcc')
  guest_link_args += ['-static-libstdc++', '-static-libgcc']
endif

# Only code that works on samples is worth the time that full optimising takes.
glue_options = ['optimization=' + (not sanitized and get_option('optimization') in ['2', '3'] ? '1' : '0')]

# A folder's files are compiled as one, which halves the build's time. So names in their anonymous namespaces must differ.
merges_sources = get_option('merge_sources')
merged_template = files('merged.cpp.in')
next_include = '"\n#include "'

fs = import('fs')
codecs = get_option('codecs')
if 'warpstack' in codecs
  # It codes its depth map with any of these.
  codecs += ['edge', 'segment', 'silhouette']
endif
has_codec = {}
built_codecs = configuration_data()
foreach codec : ['edge', 'segment', 'silhouette', 'warpstack', 'wynerziv', 'multiview']
  has_codec += {codec: codec in codecs}
  built_codecs.set10('MVD_HAS_' + codec.to_upper(), codec in codecs)
endforeach
configure_file(output: 'mvd_codecs.h', configuration: built_codecs)
summary(has_codec, section: 'Codecs beside lossless', bool_yn: true)

root_include = include_directories('.')
pkgconfig = import('pkgconfig')

gst_libraries = []
has_gstreamer = true
foreach name : ['gstreamer-1.0', 'gstreamer-base-1.0', 'gstreamer-video-1.0']
  gst_libraries += dependency(name, version: '>= 1.20', include_type: 'system', required: get_option('gstreamer'))
  has_gstreamer = has_gstreamer and gst_libraries[-1].found()
endforeach

# What users run, without the tests and examples.
product = []
subdir('common')
configure_file(output: 'mvd_features.h', configuration: features)
if for_the_web
  subdir('bindings/web')
  subdir_done()
endif
if has_gstreamer
  subdir('gst')
  subdir('elements')
endif
subdir('bindings/python')
alias_target('product', product)
subdir('examples')
if get_option('tests').allowed()
  subdir('tests')
endif
