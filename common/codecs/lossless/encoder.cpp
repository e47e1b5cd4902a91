#include "common/codecs/lossless/fast_coder.h"
#include "common/codecs/lossless/lossless.h"
#include "common/codecs/lossless/syntax.h"

namespace mvd::lossless {
namespace {

class LosslessEncoder final : public Encoder {
 public:
  explicit LosslessEncoder(const EncoderSetup& setup) : workers_(setup.workers), coders_(setup.layout.views.size()) {}

  std::vector<CodedFrame> encode(const EncoderInput& input) override {
    std::vector<Unit> units(coders_.size());
    workers_.for_each(static_cast<int>(units.size()), [&](int index) {
      const View& view = input.frame.views[index];
      if (!view.depth.empty()) units[index] = {UnitType::Depth, index, 0, encode_map(view, input.key, coders_[index])};
    });
    std::erase_if(units, [](const Unit& unit) { return unit.payload.empty(); });
    return {{input.frame.id, std::move(units)}};
  }

  bool reconfigure(const EncoderSettings& /*settings*/) override { return true; }

 private:
  Bytes encode_map(const View& view, bool key, FastCoder& coder) const {
    if (key) coder.restart();
    ByteWriter out;
    out.byte(static_cast<unsigned>(Method::Fast));
    coder.encode(view.depth, view.geometry.depth_format.hole(), workers_, out);
    if (out.bytes().size() <= stored_bytes(view.depth.size(), view.depth.bits)) return out.take();

    coder.restart();
    ByteWriter stored;
    stored.byte(static_cast<unsigned>(Method::Stored));
    write_stored(stored, view.depth);
    return stored.take();
  }

  const Workers& workers_;
  std::vector<FastCoder> coders_;
};

}  // namespace

std::unique_ptr<Encoder> make_encoder(const EncoderSetup& setup) {
  return std::make_unique<LosslessEncoder>(setup);
}

}  // namespace mvd::lossless
