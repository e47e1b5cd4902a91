executable('decoders', 'glue.cpp', link_with: api_decoding, include_directories: api_include, dependencies: decoders_dep,
  name_suffix: 'mjs',
  link_args: ['--no-entry', '-sMODULARIZE', '-sEXPORT_ES6', '-sENVIRONMENT=worker', '-sFILESYSTEM=0', '-sDYNAMIC_EXECUTION=0',
    '-sALLOW_MEMORY_GROWTH', '-sSTACK_SIZE=2MB', '-sEXPORTED_RUNTIME_METHODS=HEAPU8,UTF8ToString',
    '-sEXPORTED_FUNCTIONS=_malloc,_free'])
