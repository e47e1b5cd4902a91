// SPDX-License-Identifier: LGPL-2.1-or-later
#include <utility>

#include "common/codecs/wynerziv/frame_encoder.h"
#include "common/codecs/wynerziv/syntax.h"
#include "common/hybrid/depth_still.h"
#include "common/stream/picture_encoder.h"

namespace mvd::wynerziv {
namespace {

// By quality: intra frames look about as good as the frames between them.
constexpr std::array<int, kBestQuality> kIntraQps = {40, 39, 38, 37, 35, 33, 31, 29};

// It holds a group back until the intra frame that closes it, and so never leaves a frame without both neighbours.
class WynerZivEncoder final : public Encoder {
 public:
  WynerZivEncoder(const EncoderSetup& setup, Medium medium)
      : setup_(setup),
        medium_(medium),
        options_(setup.settings.options.as<Options>()),
        feedback_(setup.settings.feedback) {
    require(options_.gop == 2 || options_.gop == 4 || options_.gop == kLongestGroup, Fault::Settings, "gop is ",
            options_.gop, ". It must be 2, 4 or 8.");
    for (const ViewLayout& view : setup.layout.views) {
      const bool coded = medium == Medium::Texture && !view.texture.empty();
      const PictureFormat format = {view.texture, view.colorimetry, setup.frame_rate, setup.pixel_aspect};
      intra_textures_.push_back(coded ? setup.backends.h264_encoder(format, setup.settings.preset) : nullptr);
    }
    setup.statistics.try_emplace("wz-bytes");
    answered_bytes_ = feedback_ ? feedback_->answered_bytes() : 0;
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
    const auto options = settings.options.as<Options>();
    if (options.gop != options_.gop || settings.feedback != feedback_) return false;
    options_ = options;
    return true;
  }

 private:
  // The group's first frame is already coded. Its last becomes an intra frame, and the first of the next group.
  std::vector<CodedFrame> close_group() {
    if (feedback_) {
      const uint64_t answered = feedback_->answered_bytes();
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
        between_.write(out, view, before->views[index], after->views[index], options_);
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

  const EncoderSetup setup_;
  const Medium medium_;
  Options options_;
  const std::shared_ptr<SyndromeStore> feedback_;
  std::vector<std::unique_ptr<PictureEncoder>> intra_textures_;
  FrameEncoder between_{medium_, feedback_.get()};
  std::vector<Frame> group_;
  uint64_t answered_bytes_ = 0;
};

}  // namespace

std::unique_ptr<Encoder> make_depth_encoder(const EncoderSetup& setup) {
  return std::make_unique<WynerZivEncoder>(setup, Medium::Depth);
}

std::unique_ptr<Encoder> make_texture_encoder(const EncoderSetup& setup) {
  return std::make_unique<WynerZivEncoder>(setup, Medium::Texture);
}

}  // namespace mvd::wynerziv
