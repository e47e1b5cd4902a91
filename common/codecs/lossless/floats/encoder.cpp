// SPDX-License-Identifier: LGPL-2.1-or-later
// Each view of floats has a coder of its own; the other views go to the integer codec together.
#include <utility>

#include "common/codecs/lossless/floats/dense.h"
#include "common/codecs/lossless/floats/lattice.h"
#include "common/codecs/lossless/floats/syntax.h"
#include "common/codecs/padding.h"

namespace mvd::lossless {
namespace {

using namespace floats;

class FloatMapEncoder {
 public:
  FloatMapEncoder(Size size, const Options& options, SpeedPreset preset, const Workers& workers)
      : layout_(layout_of_codes(size)),
        options_(options),
        workers_(workers),
        codes_(make_integer_encoder({}, preset, layout_, workers)) {}

  Bytes encode(const View& view, bool key) {
    const DepthFormat& format = view.geometry.depth_format;
    require(format.kind == DepthKind::Metric || format.kind == DepthKind::Disparity, Fault::Input,
            "Floats are distances or disparities; they have no full scale to give another format its meaning.");
    const double absolute = options_.absolute_error(format);
    const double relative = options_.max_relative_error;
    Plane<const float> map = view.depth.floats;
    std::optional<CodedValues> coded;
    if (absolute > 0 || relative > 0) {
      coded = bounded_codes(map, absolute, relative);
      if (!coded) map = shortened(map, absolute, relative);
    }
    if (key) lattice_ = {};
    if (!coded) coded = exact_codes(map, lattice_);

    ByteWriter out;
    const bool fresh = std::exchange(must_restart_, !coded) || key;
    out.byte(static_cast<unsigned>(!coded ? Method::Dense : fresh ? Method::FreshCodes : Method::Codes));
    if (coded) {
      lattice_ = coded->lattice;
      out.block(codes_->encode({{{View{.depth = {coded->codes}}}}, fresh})[0].units[0].payload);
      write_values(out, *coded);
    } else {
      encode_dense(out, map, workers_);
    }
    pad(out, map.size());
    return out.take();
  }

 private:
  const Layout layout_;
  const Options options_;
  const Workers& workers_;
  std::unique_ptr<Encoder> codes_;
  Lattice lattice_;
  bool must_restart_ = true;
};

class FloatEncoder final : public Encoder {
 public:
  FloatEncoder(const EncoderSetup& setup, const Options& options)
      : integer_layout_(without_floats(setup.layout)),
        workers_(setup.workers),
        integers_(make_integer_encoder(options, setup.settings.preset, integer_layout_, workers_)) {
    require(!options.progressive, Fault::Settings,
            "Floats have no bit planes to code progressively. Round them to 16 bits first.");
    for (const ViewLayout& view : setup.layout.views) {
      floats_.push_back(is_float(view)
                            ? std::make_unique<FloatMapEncoder>(view.depth, options, setup.settings.preset, workers_)
                            : nullptr);
    }
  }

  EncoderTraits traits() const override { return integers_->traits(); }
  bool reconfigure(const EncoderSettings& settings) override { return integers_->reconfigure(settings); }

  std::vector<CodedFrame> encode(const EncoderInput& input) override {
    EncoderInput rest = input;
    std::vector<Bytes> payloads(floats_.size());
    workers_.for_each(static_cast<int>(floats_.size()), [&](int view) {
      if (!input.frame.views[view].depth.is_float()) return;
      payloads[view] = floats_[view]->encode(input.frame.views[view], input.key);
      rest.frame.views[view].depth = {};
    });
    std::vector<CodedFrame> coded = integers_->encode(rest);
    for (int view = 0; view < std::ssize(payloads); ++view) {
      if (!payloads[view].empty()) coded[0].units.push_back({UnitType::Depth, view, 0, std::move(payloads[view])});
    }
    return coded;
  }

 private:
  const Layout integer_layout_;
  const Workers& workers_;
  std::unique_ptr<Encoder> integers_;
  std::vector<std::unique_ptr<FloatMapEncoder>> floats_;
};

}  // namespace

std::unique_ptr<Encoder> make_float_encoder(const EncoderSetup& setup, const Options& options) {
  return std::make_unique<FloatEncoder>(setup, options);
}

}  // namespace mvd::lossless
