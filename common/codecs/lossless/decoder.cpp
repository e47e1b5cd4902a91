#include "common/codecs/lossless/fast_coder.h"
#include "common/codecs/lossless/lossless.h"
#include "common/codecs/lossless/syntax.h"

namespace mvd::lossless {
namespace {

class LosslessDecoder final : public Decoder {
 public:
  explicit LosslessDecoder(const DecoderSetup& setup)
      : layout_(setup.description.layout), workers_(setup.workers), coders_(layout_.views.size()) {}

  std::vector<Frame> decode(DecoderInput input) override {
    workers_.for_each(static_cast<int>(coders_.size()), [&](int view) {
      const ViewLayout& shape = layout_.views[view];
      if (shape.depth.empty()) return;
      if (input.key) coders_[view].restart();
      ByteReader in(required_payload(input.units, UnitType::Depth, view));
      input.frame.views[view].depth = {decode_map(in, shape, coders_[view]), shape.depth_bits};
    });
    return {std::move(input.frame)};
  }

 private:
  Plane<uint16_t> decode_map(ByteReader& in, const ViewLayout& shape, FastCoder& coder) const {
    const uint8_t method = in.byte();
    switch (static_cast<Method>(method)) {
      case Method::Stored:
        coder.restart();
        return read_stored(in, shape.depth, shape.depth_bits);
      case Method::Fast:
        return coder.decode(in, shape.depth, shape.depth_bits, workers_);
    }
    fail(Fault::Unsupported, "The stream uses lossless method ", method,
         ", which this release does not know. Update gst-mvd.");
  }

  const Layout& layout_;
  const Workers& workers_;
  std::vector<FastCoder> coders_;
};

}  // namespace

std::unique_ptr<Decoder> make_decoder(const DecoderSetup& setup) {
  return std::make_unique<LosslessDecoder>(setup);
}

}  // namespace mvd::lossless
