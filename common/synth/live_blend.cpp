// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/synth/live_blend.h"

namespace mvd::synth {
namespace {

// Bands come in fours, so that two or four threads end together. No pixel depends on where they part.
constexpr int kBandsInGroup = 4;
constexpr int kMostBandRows = 72;
constexpr int kWindowRows = 3;

// Each hole takes the colour of its farther end, or a ramp if both ends are one surface.
void fill_holes(LayerRow& row, int width, bool with_chroma) {
  int16_t* const nearness = row.nearness.data();
  for (int first = 0;
       (first = static_cast<int>(std::find(nearness + first, nearness + width, 0) - nearness)) < width;) {
    int end = first;
    while (end < width && nearness[end] == 0) ++end;
    int left = first > 0 ? first - 1 : end;
    int right = end < width ? end : left;
    const bool blank = left == width;
    if (!blank && nearness[left] > nearness[right] + kSameSurface) left = right;
    if (!blank && nearness[right] > nearness[left] + kSameSurface) right = left;
    for (int plane = 0; plane < (with_chroma ? 3 : 1); ++plane) {
      int16_t* colours = row.colours[plane].data();
      const int halve = plane > 0;
      // The chroma sample that was fetched for the pixel at `x`, or for the next one away from the hole.
      const auto at = [&](int x) {
        return colours[(halve && x >= first && x + 1 < width && nearness[x + 1] != 0 ? x + 1 : x) >> halve];
      };
      const int from = blank ? kBlack[plane] : at(left);
      const int rise = blank ? 0 : at(right) - from;
      const int start = (first + halve) >> halve;
      const int count = ((end + halve) >> halve) - start;
      for (int i = 0; i < count; ++i)
        colours[start + i] = static_cast<int16_t>(rise ? from + rise * (i + 1) / (count + 1) : from);
    }
    std::fill(nearness + first, nearness + end, blank ? int16_t{1} : nearness[left]);
    first = end;
  }
}

class BandBlender {
 public:
  BandBlender(std::span<const Source> sources, const std::vector<Layer>& layers, const PlaneView<int16_t>& nearness,
              const PictureView& out)
      : out_(out), nearness_out_(nearness), window_(kWindowRows, LayerRow(width_)) {
    float so_far = 0;
    for (size_t i = 0; i < sources.size(); ++i) {
      so_far += sources[i].weight;
      shares_.push_back(static_cast<int>(std::lround(kWholeWeight * sources[i].weight / so_far)));
      readers_.push_back(layers[i].reader());
    }
  }

  void render(int first, int end) {
    const int last = out_[0].height() - 1;
    for (int y = std::max(first - 1, 0); y <= first; ++y) blend(y, y == first);
    for (int y = first; y < end; ++y) {
      if (y < last) blend(y + 1, y + 1 < end);
      const LayerRow& above = window_[std::max(y - 1, 0) % kWindowRows];
      const LayerRow& row = window_[y % kWindowRows];
      const LayerRow& below = window_[std::min(y + 1, last) % kWindowRows];
      kernels_.soften_edges({above.colours[0].data(), row.colours[0].data(), below.colours[0].data()},
                            {above.nearness.data(), row.nearness.data(), below.nearness.data()}, width_,
                            out_[0].row(y));
      if (y % 2) continue;
      for (const int plane : {1, 2})
        std::copy_n(row.colours[plane].data(), out_[plane].width(), out_[plane].row(y / 2));
    }
  }

 private:
  void repeat_ends(PaddedRow& row) const {
    int16_t* values = row.data();
    values[-2] = values[-1] = values[0];
    values[width_ + 1] = values[width_] = values[width_ - 1];
  }

  // The rows just outside the band are blended too, but are not its own.
  void blend(int y, bool own) {
    LayerRow& row = window_[y % kWindowRows];
    const int half = out_[1].width();
    readers_[0]->read(y, row);
    for (size_t i = 1; i < readers_.size(); ++i) {
      readers_[i]->read(y, layer_);
      repeat_ends(row.nearness);
      repeat_ends(layer_.nearness);
      kernels_.weigh_layer(row.nearness.data(), layer_.nearness.data(), width_, shares_[i], weights_.data(),
                           spare_.data());
      std::swap(row.nearness, spare_);
      kernels_.mix(row.colours[0].data(), layer_.colours[0].data(), weights_.data(), width_);
      if (y % 2) continue;
      kernels_.take_even(weights_.data(), half, spare_.data());
      for (const int plane : {1, 2})
        kernels_.mix(row.colours[plane].data(), layer_.colours[plane].data(), spare_.data(), half);
    }
    if (own) std::copy_n(row.nearness.data(), width_, nearness_out_.row(y));
    if (kernels_.has_holes(row.nearness.data(), width_)) fill_holes(row, width_, y % 2 == 0);
    repeat_ends(row.nearness);
    repeat_ends(row.colours[0]);
  }

  const RowKernels& kernels_ = row_kernels();
  const PictureView& out_;
  PlaneView<int16_t> nearness_out_;
  const int width_ = out_[0].width();
  std::vector<std::unique_ptr<LayerReader>> readers_;
  std::vector<int> shares_;
  std::vector<LayerRow> window_;
  LayerRow layer_{width_};
  PaddedRow weights_{width_};
  PaddedRow spare_{width_};
};

}  // namespace

Plane<int16_t> blend_live(std::span<const Source> sources, const Target& target, int growth, const PictureView& out,
                          const Workers& workers) {
  std::vector<Layer> layers;
  layers.reserve(sources.size());
  for (const Source& source : sources) layers.emplace_back(source.reference, target, growth, workers);
  auto nearness = Plane<int16_t>::uninitialised(out[0].size());
  const int bands = kBandsInGroup * divide_up(out[0].height(), kBandsInGroup * kMostBandRows);
  workers.for_bands(out[0].height(), divide_up(out[0].height(), bands),
                    [&](int first, int end) { BandBlender(sources, layers, nearness, out).render(first, end); });
  return nearness;
}

}  // namespace mvd::synth
