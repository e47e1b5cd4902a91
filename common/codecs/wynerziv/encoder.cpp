// SPDX-License-Identifier: LGPL-2.1-or-later
#include <utility>

#include "common/codecs/wynerziv/depth_outline.h"
#include "common/codecs/wynerziv/picture_encoder.h"
#include "common/codecs/wynerziv/pyramid.h"
#include "common/codecs/wynerziv/syntax.h"
#include "common/hybrid/depth/map_coder.h"
#include "common/hybrid/transform.h"
#include "common/stream/picture_encoder.h"

namespace mvd::wynerziv {
namespace {

// By quality, of intra textures.
constexpr std::array<int, kBestQuality> kIntraQps = {40, 39, 38, 37, 35, 33, 31, 29};
// The other quantisers are so far from that, which leaves intra frames about 1 dB better than the frames between them.
constexpr int kIntraDepthQpOffset = 2;
constexpr int kBetweenDepthQpOffset = -4;

// H.264's quantiser step, in levels.
int step_of(int qp) {
  return hybrid::step_in_16ths(qp) / 4;
}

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
    for (const char* name : {"wz-bytes", "syndrome-bytes"}) setup.statistics.try_emplace(name);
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
      for (const char* name : {"wz-bytes", "syndrome-bytes"}) setup_.statistics[name] += answered - answered_bytes_;
      answered_bytes_ = answered;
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
      coded.units.push_back({unit_type_of(medium_), index, 0,
                             before ? between(view, before->views[index], after->views[index]) : intra(view, index)});
    }
    return coded;
  }

  int qp() const { return kIntraQps.at(options_.quality - 1); }

  Bytes intra(const View& view, int index) {
    if (medium_ == Medium::Depth) return intra_depth(view, qp() + kIntraDepthQpOffset);
    ByteWriter out;
    out.byte(static_cast<unsigned>(FrameKind::Intra));
    out.raw(intra_textures_[index]->encode(view.texture, qp(), true));
    return out.take();
  }

  Bytes intra_depth(const View& view, int qp) const {
    ByteWriter out;
    if (setup_.settings.preset == SpeedPreset::Fast) {
      out.byte(static_cast<unsigned>(FrameKind::LightIntra));
      const SampleRange range = DepthOutline::write(out, view);
      const Levels levels = levels_of(level_rows(view.depth.samples, range), view.depth.size());
      // With half the step, a pyramid is about as good as the block coder.
      write_pyramid(out, levels.cropped(view.depth.size()), step_of(qp) / 2);
    } else {
      out.byte(static_cast<unsigned>(FrameKind::Intra));
      const hybrid::DepthSettings settings = {qp, setup_.settings.preset};
      out.raw(
          hybrid::DepthMapCoder().encode(view.depth, view.geometry.depth_format, settings, {}, setup_.workers).bytes);
    }
    return out.take();
  }

  Bytes between(const View& view, const View& before, const View& after) {
    ByteWriter out;
    out.byte(static_cast<unsigned>(FrameKind::WynerZiv));
    const int step = step_of(qp() + (medium_ == Medium::Depth ? kBetweenDepthQpOffset : 0));
    const auto write = [&](Size size, auto rows) {
      setup_.statistics["syndrome-bytes"] += between_.encode(out, size, {rows(view), rows(before), rows(after)}, step);
    };
    if (medium_ == Medium::Depth) {
      const SampleRange range = DepthOutline::write(out, view);
      write(view.depth.size(), [&range](const View& one) { return level_rows(one.depth.samples, range); });
    } else {
      for (size_t i = 0; i < view.texture.planes.size(); ++i) {
        write(view.texture.planes[i].size(), [i](const View& one) { return level_rows(one.texture.planes[i]); });
      }
    }
    setup_.statistics["wz-bytes"] += out.bytes().size();
    return out.take();
  }

  const EncoderSetup setup_;
  const Medium medium_;
  Options options_;
  const std::shared_ptr<SyndromeStore> feedback_;
  std::vector<std::unique_ptr<PictureEncoder>> intra_textures_;
  SyndromeEncoder between_{feedback_.get()};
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
