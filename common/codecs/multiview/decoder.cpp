// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/multiview/predictor.h"
#include "common/stream/hevc_encoder.h"
#include "common/stream/pairing_decoder.h"

namespace mvd::multiview {
namespace {

unsigned tools_of(const Description& description) {
  require(!description.layout.views[description.structure.base_view].texture.empty(), Fault::Damaged,
          "the base view has no texture");
  const uint64_t tools = ByteReader(description.parameters).varint();
  require((tools & ~uint64_t{kAllTools | kLight}) == 0, Fault::Unsupported,
          "The stream uses multi-view tools that this release does not know. Update gst-mvd.");
  return static_cast<unsigned>(tools);
}

// libavcodec gives base pictures in display order, while the other pictures must be decoded in coding order. So an
// instant waits for its base picture and for those coded before it, and then for those shown before it.
class MultiviewDecoder final : public Decoder {
 public:
  explicit MultiviewDecoder(const DecoderSetup& setup)
      : layout_(setup.description.layout),
        base_view_(setup.description.structure.base_view),
        workers_(setup.workers),
        base_(setup.backends.picture_decoder(PictureCodec::H265, {})),
        predictor_(layout_,
                   {setup.description.codec_version, tools_of(setup.description),
                    setup.description.structure.texture_needs_depth, base_view_},
                   workers_) {}

  std::vector<Frame> decode(DecoderInput input) override {
    // Groups of pictures are closed, so all before a key frame can go.
    std::vector<Frame> frames = input.key && base_.first_awaited() ? drain() : std::vector<Frame>();
    require(showing_.size() < kMostAwaitedPictures, Fault::Damaged, "a base picture does not decode");
    const int64_t id = input.frame.id;
    const ByteSpan picture = required_payload(input.units, UnitType::BasePicture);
    take(base_.decode(picture, id, layout_.views[base_view_].texture, std::move(input)), false, frames);
    return frames;
  }

  std::vector<Frame> drain() override {
    std::vector<Frame> frames;
    if (intact_) take(base_.drain(), true, frames);
    base_.give_up();
    waiting_.clear();
    showing_.clear();
    return frames;
  }

 private:
  using Base = PairingDecoder<DecoderInput>;

  struct Waiting {
    DecoderInput input;
    // In display order.
    int64_t turn;
  };

  // At the end of a cut stream, what was coded before the first missing picture is still good.
  void take(std::vector<Base::Pair> pairs, bool at_end, std::vector<Frame>& frames) {
    intact_ = false;
    const ViewLayout& shape = layout_.views[base_view_];
    int64_t first_missing = base_.first_awaited().value_or(INT64_MAX);
    for (auto& [id, input, picture] : pairs) {
      if (!picture && at_end) {
        first_missing = std::min(first_missing, id);
        continue;
      }
      require(picture && !picture->concealed && picture->texture.size() == hevc_coded_size(shape.texture),
              Fault::Damaged, "a base picture is not as the stream describes");
      input.frame.views[base_view_].texture = {picture->texture.cropped(shape.texture).planes, shape.colorimetry};
      showing_[turns_];
      waiting_[id] = {std::move(input), turns_++};
    }
    for (; !waiting_.empty() && waiting_.begin()->first < first_missing; waiting_.erase(waiting_.begin())) {
      Waiting& next = waiting_.begin()->second;
      decode_instant(next.input, next.turn);
      showing_[next.turn] = std::move(next.input.frame);
    }
    while (!showing_.empty() && showing_.begin()->second) {
      frames.push_back(std::move(*showing_.extract(showing_.begin()).mapped()));
    }
    intact_ = true;
  }

  void decode_instant(DecoderInput& input, int64_t turn) {
    const auto texture = [&](int view, hybrid::ViewCoder& coder, const hybrid::ViewGuides& guides) {
      return coder.decode(required_payload(input.units, UnitType::Texture, view), layout_.views[view].texture, guides,
                          workers_);
    };
    const auto depth = [&](int view, hybrid::DepthMapCoder& coder, const hybrid::DepthGuides& guides) {
      const ViewLayout& shape = layout_.views[view];
      return coder.decode(required_payload(input.units, UnitType::Depth, view), shape.depth, shape.depth_bits, guides,
                          workers_);
    };
    predictor_.code(input.frame, turn, input.key, {texture, depth});
  }

  const Layout& layout_;
  int base_view_;
  const Workers& workers_;
  Base base_;
  Predictor predictor_;
  // By id, which is coding order.
  std::map<int64_t, Waiting> waiting_;
  // By turn; empty until decoded.
  std::map<int64_t, std::optional<Frame>> showing_;
  int64_t turns_ = 0;
  // False after damage part of the way through an instant, when the coders' state is worth nothing.
  bool intact_ = true;
};

}  // namespace

std::unique_ptr<Decoder> make_decoder(const DecoderSetup& setup) {
  return std::make_unique<MultiviewDecoder>(setup);
}

}  // namespace mvd::multiview
