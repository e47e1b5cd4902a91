decoder_sources += files(
  'decoders.cpp',
  'settings.cpp',
)
encoder_sources += files(
  'encoders.cpp',
  'rate_control.cpp',
)
subdir('lossless')
foreach codec, wanted : has_codec
  if wanted
    subdir(codec)
  endif
endforeach
