// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/view_decoder.h"

#include "common/codecs/wynerziv/picture_decoder.h"

namespace mvd::wynerziv {
namespace {

FramePair pair_of(const Plane<float>& before, const Plane<float>& after, float share, const HoleRuns& holes) {
  const auto blend = [&](float part) {
    const auto levels = Levels::uninitialised(before.size());
    for (int y = 0; y < before.height(); ++y) {
      std::transform(before.row(y), before.row(y) + before.width(), after.row(y), levels.row(y),
                     [part](float a, float b) {
                       return static_cast<int16_t>(static_cast<int>(2 * kLevelsPerUnit * (a + part * (b - a)) + 1) / 2);
                     });
    }
    fill_holes(holes, levels);
    return levels.size() == padded(levels.size()) ? levels : extended(levels, padded(levels.size()));
  };
  return {blend(0), blend(1), blend(share)};
}

// The best first. Texture shows its own motion better than depth does.
std::vector<SideInfo> methods_of(const DecoderOptions& options, bool texture_guides) {
  if (options.side_info != SideInfo::Fused) return {options.side_info};
  std::vector methods =
      texture_guides ? std::vector{SideInfo::Block, SideInfo::Flow, SideInfo::Joint, SideInfo::KeyFlow, SideInfo::Obmc}
                     : std::vector{SideInfo::Obmc, SideInfo::KeyFlow, SideInfo::Joint, SideInfo::Flow, SideInfo::Block};
  if (options.preset != SpeedPreset::Best) methods.resize(options.preset == SpeedPreset::Fast ? 1 : 2);
  return methods;
}

class SecondViewDecoder final : public ViewDecoder {
 public:
  SecondViewDecoder(const DecoderSetup& setup, const DecoderOptions& options) : setup_(setup), options_(options) {}

  Pending read(ByteReader& in, const std::vector<Size>& sizes) override {
    std::vector<CodedPicture> pictures(sizes.size());
    for (CodedPicture& picture : pictures) picture = CodedPicture::read(in);
    return [this, pictures = std::move(pictures)](const Neighbourhood& near, const HoleRuns& holes) {
      return decode(pictures, near, holes);
    };
  }

  void forget() override {
    for (SyndromeDecoder& decoder : decoders_) decoder.forget();
  }

 private:
  std::vector<Plane<float>> decode(const std::vector<CodedPicture>& pictures, const Neighbourhood& near,
                                   const HoleRuns& holes) {
    const bool is_depth = pictures.size() == 1;
    const std::vector<Moved> moved = side_information(near, methods_of(options_, is_depth && !near.guide_now.empty()),
                                                      options_.preset, setup_.workers);
    std::vector<Plane<float>> components;
    for (size_t part = 0; part < pictures.size(); ++part) {
      Guesses guesses = {
          pair_of(near.own[0][part], near.own[1][part], 0.5F, {}), {}, options_.side_info == SideInfo::Fused, is_depth};
      for (const Moved& one : moved) guesses.moved.push_back(pair_of(one[0][part], one[1][part], near.share, holes));
      if (part == decoders_.size()) {
        decoders_.emplace_back(options_.preset, setup_.settings.back_channel, setup_.workers, setup_.statistics);
      }
      components.push_back(decoders_[part].decode(pictures[part], guesses));
    }
    return components;
  }

  const DecoderSetup& setup_;
  const DecoderOptions options_;
  // By component.
  std::vector<SyndromeDecoder> decoders_;
};

}  // namespace

std::unique_ptr<ViewDecoder> make_view_decoder(const DecoderSetup& setup, const DecoderOptions& options) {
  return std::make_unique<SecondViewDecoder>(setup, options);
}

}  // namespace mvd::wynerziv
