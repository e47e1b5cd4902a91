executable('decoders', 'glue.cpp', link_with: api_decoding, include_directories: api_include, dependencies: decoders_dep,
  name_suffix: 'mjs',
  # Meson gives the linker no level, and Emscripten would then link its libraries for debugging. A higher level
  # runs wasm-opt, and conda-forge's is too old for this Emscripten.
  link_args: ['-O1', '-sASSERTIONS=0', '-Wl,--strip-all', '-Wl,--compress-relocations',
    '--no-entry', '-sMODULARIZE', '-sEXPORT_ES6', '-sENVIRONMENT=worker', '-sFILESYSTEM=0', '-sDYNAMIC_EXECUTION=0',
    '-sALLOW_MEMORY_GROWTH', '-sSTACK_SIZE=2MB', '-sEXPORTED_RUNTIME_METHODS=HEAPU8,UTF8ToString',
    '-sEXPORTED_FUNCTIONS=_malloc,_free'])
