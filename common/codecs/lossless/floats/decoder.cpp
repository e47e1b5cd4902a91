// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/floats/dense.h"
#include "common/codecs/lossless/floats/lattice.h"
#include "common/codecs/lossless/floats/syntax.h"
#include "common/codecs/padding.h"

namespace mvd::lossless {
namespace {

using namespace floats;

class FloatMapDecoder {
 public:
  FloatMapDecoder(Size size, const Workers& workers) : layout_(layout_of_codes(size)), workers_(workers) {}

  Plane<float> decode(ByteSpan payload, bool key) {
    const Size size = layout_.views[0].depth;
    ByteReader in(payload);
    const auto method = static_cast<Method>(in.byte());
    require(method <= Method::FreshCodes, Fault::Unsupported, "The stream uses float method ", static_cast<int>(method),
            ", which this release does not know. Update gst-mvd.");
    check_padding(in, size);
    if (key || method != Method::Codes) codes_.reset();
    if (method == Method::Dense) return decode_dense(in, size, workers_);
    const bool fresh = method == Method::FreshCodes;
    if (fresh) codes_ = make_integer_decoder(layout_, workers_);
    require(codes_ != nullptr, Fault::Damaged, "a float map draws on one that is not there");
    const ByteSpan unit = in.block();
    const std::vector<Frame> frames =
        codes_->decode({{std::vector<View>(1)}, fresh, {{UnitType::Depth, 0, 0, {unit.begin(), unit.end()}}}});
    return read_values(in, frames[0].views[0].depth.samples);
  }

 private:
  const Layout layout_;
  const Workers& workers_;
  std::unique_ptr<Decoder> codes_;
};

class FloatDecoder final : public Decoder {
 public:
  explicit FloatDecoder(const DecoderSetup& setup)
      : integer_layout_(without_floats(setup.description.layout)),
        workers_(setup.workers),
        integers_(make_integer_decoder(integer_layout_, workers_)) {
    for (const ViewLayout& view : setup.description.layout.views) {
      floats_.push_back(is_float(view) ? std::make_unique<FloatMapDecoder>(view.depth, workers_) : nullptr);
    }
  }

  std::vector<Frame> decode(DecoderInput input) override {
    std::vector<Plane<float>> maps(floats_.size());
    workers_.for_each(static_cast<int>(floats_.size()), [&](int view) {
      if (!floats_[view] || input.skips(view)) return;
      maps[view] = floats_[view]->decode(required_payload(input.units, UnitType::Depth, view), input.key);
    });
    std::vector<Frame> frames = integers_->decode(std::move(input));
    for (size_t view = 0; view < maps.size(); ++view) {
      if (!maps[view].empty()) frames[0].views[view].depth = {{}, kFloatBits, maps[view]};
    }
    return frames;
  }

 private:
  const Layout integer_layout_;
  const Workers& workers_;
  std::unique_ptr<Decoder> integers_;
  std::vector<std::unique_ptr<FloatMapDecoder>> floats_;
};

}  // namespace

std::unique_ptr<Decoder> make_float_decoder(const DecoderSetup& setup) {
  return std::make_unique<FloatDecoder>(setup);
}

}  // namespace mvd::lossless
