// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/warpstack/h264_depth.h"
#include "common/entropy/mask_coder.h"
#include "common/stream/picture_encoder.h"

namespace mvd::warpstack {
namespace {

constexpr int kNoChroma = 128;

class GreyEncoder final : public Encoder {
 public:
  explicit GreyEncoder(const EncoderSetup& setup)
      : qp_(setup.settings.texture_qp),
        encoder_(
            setup.backends.h264_encoder({setup.layout.views[0].depth, {}, setup.frame_rate}, setup.settings.preset)) {}

  std::vector<CodedFrame> encode(const EncoderInput& input) override {
    const View& view = input.frame.views[0];
    const Plane<const uint16_t>& samples = view.depth.samples;
    const std::optional<uint16_t> hole = view.geometry.depth_format.hole(view.depth.bits);
    // The scale only widens, so that the pictures stay alike.
    if (input.key) scale_ = view.depth.bits == 8 ? GreyScale{0, UINT8_MAX} : GreyScale{};
    const Plane<uint8_t> holes(samples.size());
    for (int y = 0; y < samples.height(); ++y) {
      for (int x = 0; x < samples.width(); ++x) {
        holes.at(x, y) = samples.at(x, y) == hole;
        if (!holes.at(x, y))
          scale_ = {std::min<int64_t>(scale_.lowest, samples.at(x, y)),
                    std::max<int64_t>(scale_.highest, samples.at(x, y))};
      }
    }
    scale_.inverts = view.geometry.depth_format.kind == DepthKind::Metric && scale_.lowest > 0;

    const Canvas grey(samples.size());
    uint8_t last = 0;
    for (int y = 0; y < samples.height(); ++y) {
      for (int x = 0; x < samples.width(); ++x) {
        // A hole continues what is above it and to its left.
        if (holes.at(x, y) && y > 0)
          last =
              static_cast<uint8_t>((grey.planes[0].at(x, y - 1) + grey.planes[0].clamped(x - 1, y - (x == 0)) + 1) / 2);
        grey.planes[0].at(x, y) = last = holes.at(x, y) ? last : scale_.grey_of(samples.at(x, y));
      }
    }
    for (const int plane : {1, 2}) grey.planes[plane].fill(kNoChroma);
    BinaryEncoder mask;
    if (hole) masks_.encode(mask, holes);
    ByteWriter out;
    out.varint(scale_.lowest);
    out.varint(std::max(scale_.highest, scale_.lowest));
    out.varint(scale_.inverts);
    out.block(mask.finish());
    out.raw(encoder_->encode(grey.finished({}), qp_, input.key));
    return {{input.frame.id, {{UnitType::Depth, 0, 0, out.take()}}}};
  }

 private:
  int qp_;
  std::unique_ptr<PictureEncoder> encoder_;
  GreyScale scale_;
  MaskCoder masks_;
};

}  // namespace

std::unique_ptr<Encoder> make_h264_depth_encoder(const EncoderSetup& setup) {
  return std::make_unique<GreyEncoder>(setup);
}

}  // namespace mvd::warpstack
