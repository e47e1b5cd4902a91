// SPDX-License-Identifier: LGPL-2.1-or-later
// The encoder and decoder of a codec that codes each view's depth map apart from the others, in one or more layers.
#pragma once

#include "common/codecs/codec.h"

namespace mvd {

struct CodedStillMap {
  std::vector<Bytes> layers;
  /// Added to the encoder's.
  Statistics statistics;
};

class StillEncoder : public Encoder {
 public:
  explicit StillEncoder(const EncoderSetup& setup)
      : settings_(setup.settings), workers_(setup.workers), statistics_(setup.statistics) {}

  std::vector<CodedFrame> encode(const EncoderInput& input) final {
    std::vector<CodedStillMap> maps(input.frame.views.size());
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
  virtual CodedStillMap encode_map(const EncoderInput& input, int view, const EncoderSettings& settings,
                                   const Workers& workers) = 0;

  EncoderSettings settings_;
  const Workers& workers_;
  Statistics& statistics_;
};

class StillDecoder final : public Decoder {
 public:
  /// `layers` are the first one or more, and `view` has the decoded texture.
  using DecodeMap = DepthMap (*)(std::span<const ByteSpan> layers, const ViewLayout& shape, const View& view,
                                 const Workers& workers);

  StillDecoder(const DecoderSetup& setup, DecodeMap decode_map)
      : layout_(setup.description.layout), workers_(setup.workers), decode_map_(decode_map) {}

  std::vector<Frame> decode(DecoderInput input) override {
    workers_.for_each(static_cast<int>(layout_.views.size()), [&](int view) {
      if (layout_.views[view].depth.empty() || input.skips(view)) return;
      std::vector<ByteSpan> layers = {required_payload(input.units, UnitType::Depth, view)};
      while (const Unit* unit = find_unit(input.units, UnitType::Depth, view, static_cast<int>(layers.size()))) {
        layers.emplace_back(unit->payload);
      }
      input.frame.views[view].depth = decode_map_(layers, layout_.views[view], input.frame.views[view], workers_);
    });
    return {std::move(input.frame)};
  }

 private:
  const Layout& layout_;
  const Workers& workers_;
  DecodeMap decode_map_;
};

}  // namespace mvd
