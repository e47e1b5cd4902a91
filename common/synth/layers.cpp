// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/synth/layers.h"

#include <utility>

#include "common/base/margin.h"
#include "common/synth/free_kernels.h"
#include "common/synth/quick_warp.h"

namespace mvd::synth {
namespace {

constexpr int kLayerBandRows = 32;
// In nearness: a smaller step in depth is no edge of an object.
constexpr float kSmallestJump = 0.75F * kSubpixels;

class DepthRows {
 public:
  DepthRows(const Reference& reference, const Target& target, int growth)
      : reference_(reference),
        size_(reference.texture.size()),
        jump_(kSmallestJump / target.nearness_scale),
        window_({size_.width + 2, growth > 0 ? kWindowRows : 0}),
        narrower_(growth > 0 ? std::make_unique<DepthRows>(reference, target, growth - 1) : nullptr) {}

  void read(int y, float* out) {
    if (!narrower_) return reference_.depth_row(y, out);
    kernels_.grow_foreground({row(std::max(y - 1, 0)), row(y), row(std::min(y + 1, size_.height - 1))}, size_.width,
                             jump_, out);
  }

 private:
  static constexpr int kWindowRows = 3;

  const float* row(int y) {
    float* values = window_.row(y % kWindowRows) + 1;
    if (std::exchange(held_[y % kWindowRows], y) != y) narrower_->read(y, values);
    return values;
  }

  const RowKernels& kernels_ = row_kernels();
  const Reference& reference_;
  Size size_;
  float jump_;
  Plane<float> window_;
  std::unique_ptr<DepthRows> narrower_;
  std::array<int, kWindowRows> held_ = {-1, -1, -1};
};

class RectifiedReader final : public LayerReader {
 public:
  RectifiedReader(const Reference& reference, const Target& target, int growth, NearnessShift shift)
      : texture_(reference.texture), scale_(target.nearness_scale), shift_(shift), rows_(reference, target, growth) {}

  void read(int y, LayerRow& out) override {
    rows_.read(y, depth_.data());
    kernels_.to_nearness(depth_.data(), width_, scale_, nearness_.data());
    kernels_.warp_forward(nearness_.data(), width_, shift_, shifts_.data(), scratch_.data(), out.nearness.data());
    kernels_.to_shifts(out.nearness.data(), width_, {-shift_.offset, static_cast<int16_t>(-shift_.gain)},
                       shifts_.data());
    sample_row(texture_.luma().row(y), width_, shifts_.data(), out.colours[0].data(), scratch_.data());
    if (y % 2) return;
    const int half = texture_.planes[1].width();
    kernels_.take_even(out.nearness.data(), half, nearness_.data());
    kernels_.to_shifts(nearness_.data(), half, {-shift_.offset / 2, static_cast<int16_t>(-shift_.gain / 2)},
                       shifts_.data());
    for (const int plane : {1, 2}) {
      sample_row(texture_.planes[plane].row(y / 2), half, shifts_.data(), out.colours[plane].data(), scratch_.data());
    }
  }

 private:
  const RowKernels& kernels_ = row_kernels();
  const Texture& texture_;
  const int width_ = texture_.size().width;
  float scale_;
  NearnessShift shift_;
  DepthRows rows_;
  std::vector<float> depth_ = std::vector<float>(width_);
  PaddedRow nearness_{width_};
  PaddedRow shifts_{width_};
  PaddedRow scratch_{width_};
};

class FreeReader final : public LayerReader {
 public:
  FreeReader(const Reference& reference, const Texture& texture, const Target& target,
             const PlaneView<const float>& warped)
      : texture_(texture),
        quick_(target.quick),
        scale_(target.nearness_scale),
        warped_(warped),
        luma_(target.camera, reference.camera),
        chroma_(chroma_camera(target.camera, target.colorimetry),
                chroma_camera(reference.camera, texture_.colorimetry)) {}

  void read(int y, LayerRow& out) override {
    const float* depth = warped_.row(y);
    kernels_.to_nearness(depth, warped_.width(), scale_, out.nearness.data());
    luma_.row(y, depth, points_);
    sample(0, points_, out.nearness, out);
    if (y % 2) return;
    // A chroma sample whose first pixel is a hole goes by the second.
    const size_t last = warped_.width() - 1;
    for (size_t x = 0; x < halved_.size(); ++x)
      halved_[x] = depth[depth[2 * x] > 0 ? 2 * x : std::min(2 * x + 1, last)];
    chroma_.row(y / 2, halved_.data(), half_points_);
    kernels_.to_nearness(halved_.data(), static_cast<int>(halved_.size()), scale_, half_nearness_.data());
    for (const int plane : {1, 2}) sample(plane, half_points_, half_nearness_, out);
  }

 private:
  void sample(int plane, const PointRow& points, const PaddedRow& nearness, LayerRow& out) {
    int16_t* const to = out.colours[plane].data();
    if (quick_) {
      return free_kernels().sample(texture_.planes[plane], points, nearness.data(),
                                   {scratch_[0].data(), scratch_[1].data(), scratch_[2].data()}, to);
    }
    sample_points(texture_.planes[plane], points.x.data(), points.y.data(), static_cast<int>(points.x.size()), to);
  }

  const RowKernels& kernels_ = row_kernels();
  const Texture& texture_;
  bool quick_;
  float scale_;
  PlaneView<const float> warped_;
  Projection luma_;
  Projection chroma_;
  PointRow points_{warped_.width()};
  PointRow half_points_{chroma_size(warped_.size()).width};
  std::vector<float> halved_ = std::vector<float>(half_points_.x.size());
  PaddedRow half_nearness_{warped_.width()};
  std::vector<PaddedRow> scratch_ = std::vector(3, half_nearness_);
};

// Nothing unless the row-wise path can do the job in 16 bits.
std::optional<NearnessShift> nearness_shift(const Reference& reference, const Target& target) {
  constexpr int kWidestRow = 4096;
  constexpr float kLargestOffset = 512;
  const auto shift = row_shift(reference.camera, target.camera);
  if (!shift || reference.texture.size().width > kWidestRow || std::abs(shift->offset) > kLargestOffset ||
      reference.texture.colorimetry.chroma_cosited != target.colorimetry.chroma_cosited) {
    return std::nullopt;
  }
  const float gain = (INT16_MAX + 1.F) * kSubpixels * shift->gain / target.nearness_scale;
  return NearnessShift{static_cast<int>(std::lround(kSubpixels * shift->offset)),
                       static_cast<int16_t>(std::lround(std::clamp<float>(gain, -INT16_MAX, INT16_MAX)))};
}

Plane<const float> depth_of(const Reference& reference, const Target& target, int growth, const Workers& workers) {
  if (growth == 0 && !reference.depth.empty()) return reference.depth;
  auto depth = Plane<float>::uninitialised(reference.texture.size());
  workers.for_bands(depth.height(), kLayerBandRows, [&](int first, int end) {
    DepthRows rows(reference, target, growth);
    for (int y = first; y < end; ++y) rows.read(y, depth.row(y));
  });
  return depth;
}

}  // namespace

Layer::Layer(const Reference& reference, const Target& target, int growth, const Workers& workers)
    : reference_(reference),
      target_(target),
      growth_(std::max(growth - reference.widened, 0)),
      shift_(nearness_shift(reference, target)) {
  if (shift_) return;
  warped_ = warp_quickly(depth_of(reference, target, growth_, workers), reference.camera, target.camera,
                         kSameSurface / target.nearness_scale, workers);
  texture_ = reference.texture;
  if (!target.quick) return;
  for (Plane<const uint8_t>& plane : texture_.planes) plane = with_margin<kSampledMargin>(plane);
}

std::unique_ptr<LayerReader> Layer::reader() const {
  if (shift_) return std::make_unique<RectifiedReader>(reference_, target_, growth_, *shift_);
  return std::make_unique<FreeReader>(reference_, texture_, target_, warped_);
}

}  // namespace mvd::synth
