// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/base/advice.h"
#include "common/codecs/table.h"

namespace mvd {

OptionList encoder_options(const Codec& codec) {
  OptionList options = EncoderSettings::declared();
  std::erase_if(options, [&](const Option& one) {
    const std::string_view name = one.name;
    return (name == "texture-qp" && !codec.has_texture_qp) || (name == "intra-refresh" && !codec.has_intra_refresh);
  });
  std::ranges::copy(codec.encoder_options(), std::back_inserter(options));
  return options;
}

void check_needs(const Codec& codec, bool has_texture, bool has_depth) {
  require(has_depth || codec.needs == Needs::Texture, {Fault::Input, Advice::GiveDepth},
          "The input is colour with no depth, and the ", codec.name, " codec codes depth.");
  require(has_texture || codec.needs == Needs::Depth, {Fault::Input, Advice::GiveTexture},
          "The input has no texture, which the ", codec.name, " codec needs.");
}

std::unique_ptr<Encoder> make_encoder(const Codec& codec, const EncoderSetup& setup) {
  check_needs(codec, setup.layout.has_texture(), setup.layout.has_depth());
  for (const ViewLayout& view : setup.layout.views) {
    require(view.depth_bits != kFloatBits || codec.takes_floats, {Fault::Input, Advice::GiveIntegerDepth},
            "The depth is floats, and the ", codec.name, " codec takes 8 or 16 bits.");
  }
  static constexpr auto kTable = codec_table();
  return std::ranges::find(kTable, codec.id, [](const CodecRow& row) { return row.codec.id; })->make_encoder(setup);
}

}  // namespace mvd
