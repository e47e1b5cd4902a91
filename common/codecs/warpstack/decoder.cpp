// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/warpstack/base_picture.h"
#include "common/codecs/warpstack/dct3d.h"
#include "common/codecs/warpstack/depth_track.h"
#include "common/codecs/warpstack/parameters.h"
#include "common/codecs/warpstack/side_layers.h"
#include "common/codecs/warpstack/unstacking.h"
#include "common/codecs/warpstack/view_coder.h"
#include "common/codecs/warpstack/warpstack.h"

namespace mvd::warpstack {
namespace {

class StackDecoder final : public Decoder {
 public:
  explicit StackDecoder(const DecoderSetup& setup)
      : layout_(setup.description.layout),
        workers_(setup.workers),
        backends_(setup.backends),
        parameters_(Parameters::read(setup.description)) {}

  std::vector<Frame> decode(DecoderInput input) override {
    if (input.key) {
      history_ = {};
      depth_.emplace(parameters_.depth_coder, layout_.views[reference_], workers_, backends_);
    }
    Frame& frame = input.frame;
    View& centre = frame.views[reference_];
    ByteReader in(required_payload(input.units, UnitType::Texture));
    BinaryDecoder coder(in.block());
    Texture base;
    if (parameters_.has_base_picture()) {
      base = base_decoder_->decode_now(required_payload(input.units, UnitType::BasePicture), size_).texture;
      base = decode_base_smoothing(coder, base, workers_);
    }
    adopt_depth_format(frame, parameters_.depth_donor);
    centre.texture = base;
    centre.depth = depth_->decode(required_payload(input.units, UnitType::Depth, reference_), centre);

    const Stack stack = parameters_.coder == StackCoder::H264 ? decode_layers(in, base) : decode_cubes(coder, base);
    for (int view = 0; view < views_; ++view) frame.views[view].texture = stack[view];
    unstack_views(StackGeometry(frame, reference_, workers_), stack, parameters_.coder == StackCoder::Dct3d, history_,
                  [&](int /*view*/, const ViewReferences& references) {
                    return decode_view(coder, history_.contexts, references, workers_);
                  });
    for (int view = 0; view < views_; ++view)
      frame.views[view].texture = {history_.views[view].planes, layout_.views[view].colorimetry};
    return {std::move(frame)};
  }

 private:
  Stack decode_layers(ByteReader& in, const Texture& base) {
    Stack stack(views_, base);
    if (in.at_end()) return stack;
    for (const int view : layer_order(views_))
      stack[view] = sum(base, layer_decoder_->decode_now(in.block(), size_).texture);
    return stack;
  }

  Stack decode_cubes(BinaryDecoder& coder, const Texture& base) const {
    Stack stack = decode_dct3d(coder, size_, views_, workers_);
    for (Texture& layer : stack) layer = base.empty() ? layer : sum(base, layer);
    return stack;
  }

  const Layout& layout_;
  const Workers& workers_;
  const Backends& backends_;
  const Parameters parameters_;
  const int views_ = static_cast<int>(layout_.views.size());
  const int reference_ = reference_of(layout_.views.size());
  const Size size_ = layout_.views[0].texture;
  std::unique_ptr<PictureDecoder> base_decoder_ = backends_.picture_decoder(PictureCodec::H264, {});
  std::unique_ptr<PictureDecoder> layer_decoder_ = backends_.picture_decoder(PictureCodec::H264, {});
  std::optional<DepthTrackDecoder> depth_;
  History history_;
};

}  // namespace

std::unique_ptr<Decoder> make_decoder(const DecoderSetup& setup) {
  return std::make_unique<StackDecoder>(setup);
}

}  // namespace mvd::warpstack
