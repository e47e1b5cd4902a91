#include <utility>

#include "common/codecs/wynerziv/levels.h"
#include "common/codecs/wynerziv/picture_encoder.h"
#include "common/codecs/wynerziv/syntax.h"
#include "common/hybrid/depth_still.h"
#include "common/texture/picture_encoder.h"

namespace mvd::wynerziv {
namespace {

// By quality: intra frames look about as good as the frames between them.
constexpr std::array<int, kBestQuality> kIntraQps = {40, 39, 38, 37, 35, 33, 31, 29};

// The mean of two pictures, into the first.
Levels blend(Levels first, const Levels& second) {
  std::transform(first.row(0), first.row(first.height()), second.row(0), first.row(0),
                 [](int16_t a, int16_t b) { return static_cast<int16_t>(a + b) >> 1; });
  return first;
}

// It holds a group back until the intra frame that closes it, and so never leaves a frame without both neighbours.
class WynerZivEncoder final : public Encoder {
 public:
  WynerZivEncoder(const EncoderSetup& setup, Medium medium)
      : setup_(setup), medium_(medium), options_(options_as<Options>(setup.settings.options)) {
    require(options_.gop == 2 || options_.gop == 4 || options_.gop == kLongestGroup, Fault::Settings, "gop is ",
            options_.gop, ". It must be 2, 4 or 8.");
    for (const ViewLayout& view : setup.layout.views) {
      const bool coded = medium == Medium::Texture && !view.texture.empty();
      const PictureFormat format = {view.texture, view.colorimetry, setup.frame_rate, setup.pixel_aspect};
      intra_textures_.push_back(coded ? make_h264_encoder(format, setup.settings.preset) : nullptr);
    }
    setup.statistics.try_emplace("wz-bytes");
    answered_bytes_ = options_.feedback ? options_.feedback->answered_bytes() : 0;
  }

  EncoderTraits traits() const override {
    return {.structure = {.own_texture = medium_ == Medium::Texture, .decoder_delay = options_.gop - 1},
            .delay = options_.gop - 1};
  }

  std::vector<CodedFrame> encode(const EncoderInput& input) override {
    std::vector<CodedFrame> coded = input.key ? drain() : std::vector<CodedFrame>();
    group_.push_back(input.frame);
    if (input.key) coded.push_back(code_frame(input.frame, nullptr, nullptr));
    return std::ssize(group_) > options_.gop ? close_group() : coded;
  }

  std::vector<CodedFrame> drain() override {
    std::vector<CodedFrame> coded = close_group();
    group_.clear();
    return coded;
  }

  bool reconfigure(const EncoderSettings& settings) override {
    const auto options = options_as<Options>(settings.options);
    if (options.gop != options_.gop || options.feedback != options_.feedback) return false;
    options_ = options;
    return true;
  }

 private:
  // The group's first frame is already coded. Its last becomes an intra frame, and the first of the next group.
  std::vector<CodedFrame> close_group() {
    if (options_.feedback) {
      const uint64_t answered = options_.feedback->answered_bytes();
      setup_.statistics["wz-bytes"] += answered - std::exchange(answered_bytes_, answered);
    }
    const int last = static_cast<int>(group_.size()) - 1;
    if (last < 1) return {};
    std::vector<CodedFrame> coded(last);
    for_each_between(0, last, [&](int frame, int before, int after) {
      coded[frame - 1] = code_frame(group_[frame], &group_[before], &group_[after]);
    });
    coded.back() = code_frame(group_.back(), nullptr, nullptr);
    group_.erase(group_.begin(), group_.end() - 1);
    return coded;
  }

  // An intra frame has no neighbours.
  CodedFrame code_frame(const Frame& frame, const Frame* before, const Frame* after) {
    CodedFrame coded = {frame.id};
    for (int index = 0; index < std::ssize(frame.views); ++index) {
      const View& view = frame.views[index];
      if (medium_ == Medium::Texture && !view.depth.empty()) {
        coded.units.push_back({UnitType::Depth, index, 0, intra_depth(view, options_.depth_qp)});
      }
      if (size_of(medium_, setup_.layout.views[index]).empty()) continue;
      ByteWriter out;
      out.byte(static_cast<unsigned>(before ? FrameKind::WynerZiv : FrameKind::Intra));
      if (!before) {
        const int qp = kIntraQps.at(options_.quality - 1);
        out.raw(medium_ == Medium::Depth ? intra_depth(view, qp)
                                         : intra_textures_[index]->encode(view.texture, qp, true));
      } else {
        (this->*(medium_ == Medium::Depth ? &WynerZivEncoder::write_depth : &WynerZivEncoder::write_texture))(
            out, view, before->views[index], after->views[index]);
        setup_.statistics["wz-bytes"] += out.bytes().size();
      }
      coded.units.push_back({unit_type_of(medium_), index, 0, out.take()});
    }
    return coded;
  }

  Bytes intra_depth(const View& view, int qp) const {
    return hybrid::encode_still(view.depth, view.geometry.depth_format, qp, setup_.settings.preset, setup_.workers)
        .bytes;
  }

  void write_depth(ByteWriter& out, const View& view, const View& before, const View& after) {
    const SampleRange range = SampleRange::of(view.depth, view.geometry.depth_format.hole());
    range.write(out);
    if (range.hole) out.block(encode_hole_runs(hole_runs_of(view.depth.samples, *range.hole)));
    write_picture(out, levels_of(view.depth.samples, range), options_.quality, [&] {
      return blend(levels_of(before.depth.samples, range, kSampledOneIn),
                   levels_of(after.depth.samples, range, kSampledOneIn));
    });
  }

  void write_texture(ByteWriter& out, const View& view, const View& before, const View& after) {
    for (size_t i = 0; i < view.texture.planes.size(); ++i) {
      write_picture(out, levels_of(view.texture.planes[i]), options_.quality, [&] {
        return blend(levels_of(before.texture.planes[i], kSampledOneIn),
                     levels_of(after.texture.planes[i], kSampledOneIn));
      });
    }
  }

  template <class Guess>
  void write_picture(ByteWriter& out, const Levels& picture, int quality, Guess guess) {
    const auto length = static_cast<int>(blocks_of(picture.size()).area());
    auto& code = codes_[length];
    if (!code) code = std::make_shared<SyndromeCode>(length);
    if (options_.feedback) {
      encode_on_request(out, picture, quality, code, *options_.feedback);
    } else {
      encode_in_stream(out, picture, quality, *code, guess());
    }
  }

  const EncoderSetup setup_;
  const Medium medium_;
  Options options_;
  std::vector<std::unique_ptr<PictureEncoder>> intra_textures_;
  std::map<int, std::shared_ptr<const SyndromeCode>> codes_;
  std::vector<Frame> group_;
  uint64_t answered_bytes_ = 0;
};

}  // namespace

std::unique_ptr<Encoder> make_encoder(const EncoderSetup& setup, Medium medium) {
  return std::make_unique<WynerZivEncoder>(setup, medium);
}

}  // namespace mvd::wynerziv
