// SPDX-License-Identifier: LGPL-2.1-or-later
// The encoder of a codec that codes each view's depth map apart from the others, in one or more layers.
#pragma once

#include "common/codecs/codec.h"

namespace mvd {

struct CodedLayers {
  std::vector<Bytes> layers;
  /// Added to the encoder's.
  Statistics statistics;
};

class PerViewEncoder : public Encoder {
 public:
  explicit PerViewEncoder(const EncoderSetup& setup)
      : settings_(setup.settings), workers_(setup.workers), statistics_(setup.statistics) {}

  std::vector<CodedFrame> encode(const EncoderInput& input) final {
    std::vector<CodedLayers> maps(input.frame.views.size());
    workers_.for_each(static_cast<int>(maps.size()), [&](int view) {
      if (!input.frame.views[view].depth.empty()) maps[view] = encode_map(input, view, settings_, workers_);
    });
    CodedFrame coded{input.frame.id};
    for (int view = 0; view < std::ssize(maps); ++view) {
      int layer = 0;
      for (Bytes& bytes : maps[view].layers) coded.units.push_back({UnitType::Depth, view, layer++, std::move(bytes)});
      for (const auto& [name, count] : maps[view].statistics) statistics_[name] += count;
    }
    return {std::move(coded)};
  }

  EncoderTraits traits() const override { return {.skips_maps = true}; }

  bool reconfigure(const EncoderSettings& settings) final {
    settings_ = settings;
    return true;
  }

 private:
  /// Views are coded at the same time.
  virtual CodedLayers encode_map(const EncoderInput& input, int view, const EncoderSettings& settings,
                                 const Workers& workers) = 0;

  EncoderSettings settings_;
  const Workers& workers_;
  Statistics& statistics_;
};

}  // namespace mvd
