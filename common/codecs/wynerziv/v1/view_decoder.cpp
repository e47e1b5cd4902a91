// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/view_decoder.h"

#include <cmath>

#include "common/codecs/wynerziv/v1/picture_decoder.h"

namespace mvd::wynerziv::v1 {
namespace {

Hypothesis hypothesis_of(const Plane<float>& before, const Plane<float>& after, float share, const HoleRuns& holes) {
  const Hypothesis guess = {Levels::uninitialised(before.size()), Levels::uninitialised(before.size())};
  for (int y = 0; y < before.height(); ++y) {
    for (int x = 0; x < before.width(); ++x) {
      const float change = after.at(x, y) - before.at(x, y);
      guess.mean.at(x, y) = static_cast<int16_t>(std::lrint(kLevelsPerUnit * (before.at(x, y) + share * change)));
      guess.doubt.at(x, y) = static_cast<int16_t>(kLevelsPerUnit / 2 * change);
    }
  }
  fill_holes(holes, guess.mean);
  fill_holes(holes, guess.doubt);
  return {extended(guess.mean, padded(before.size())), extended(guess.doubt, padded(before.size()))};
}

// The best first.
std::vector<SideInfo> all_methods() {
  return {SideInfo::Joint, SideInfo::Flow, SideInfo::Block, SideInfo::KeyFlow, SideInfo::Obmc};
}

// It has the outline of version 2's, but its own syntax, methods and rounding, which its stored streams fix.
class FirstViewDecoder final : public ViewDecoder {
 public:
  FirstViewDecoder(const DecoderSetup& setup, const DecoderOptions& options) : setup_(setup), options_(options) {}

  Pending read(ByteReader& in, const std::vector<Size>& sizes) override {
    std::vector<CodedPicture> pictures;
    for (const Size size : sizes) pictures.push_back(CodedPicture::read(in, size));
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
    const std::vector<Moved> guesses =
        side_information(near, options_.side_info == SideInfo::Fused ? all_methods() : std::vector{options_.side_info},
                         options_.preset, setup_.workers);
    std::vector<Plane<float>> components;
    for (size_t part = 0; part < pictures.size(); ++part) {
      std::vector<Hypothesis> hypotheses;
      for (const Moved& moved : guesses) {
        hypotheses.push_back(hypothesis_of(moved[0][part], moved[1][part], near.share, holes));
      }
      if (part == decoders_.size()) {
        decoders_.emplace_back(near.own[0][part].size(), options_.preset, setup_.settings.back_channel, setup_.workers,
                               setup_.statistics);
      }
      components.push_back(decoders_[part].decode(pictures[part], hypotheses));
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
  return std::make_unique<FirstViewDecoder>(setup, options);
}

}  // namespace mvd::wynerziv::v1
