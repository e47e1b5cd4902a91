// SPDX-License-Identifier: LGPL-2.1-or-later
#include <cfloat>

#include "common/base/advice.h"
#include "common/codecs/table.h"

#if FLT_EVAL_METHOD != 0 || defined(__FAST_MATH__)
#error "This build would decode streams wrongly. Drop -ffast-math; on 32-bit x86, add -msse2 -mfpmath=sse."
#endif
#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "This build would decode streams wrongly. It needs a little-endian processor."
#endif

namespace mvd {

std::span<const Codec> all_codecs() {
  static constexpr auto kCodecs = std::apply([](auto... rows) { return std::array{rows.codec...}; }, codec_table());
  return kCodecs;
}

const Codec& find_codec(CodecId id) {
  for (const Codec& codec : all_codecs()) {
    if (codec.id == id) return codec;
  }
  fail(Fault::Unsupported, "The stream uses codec number ", static_cast<int>(id),
       ", which this release does not know. Update gst-mvd.");
}

void check_built(const Codec& codec) {
  require(codec.is_built(), {Fault::Unsupported, Advice::UseFullBuild}, "This build has no ", codec.name,
          " codec. Use one that has it.");
}

const Codec& find_codec(std::string_view name) {
  std::string names;
  for (const Codec& codec : all_codecs()) {
    if (codec.name == name) {
      check_built(codec);
      return codec;
    }
    if (codec.is_built()) names += text(names.empty() ? "" : ", ", codec.name);
  }
  fail(Fault::Settings, "There is no codec \"", name, "\". There are ", names, ".");
}

OptionList decoder_options(const Codec* codec) {
  OptionList options = DecoderSettings::declared();
  if (codec && codec->decoder_options) std::ranges::copy(codec->decoder_options(), std::back_inserter(options));
  return options;
}

}  // namespace mvd
