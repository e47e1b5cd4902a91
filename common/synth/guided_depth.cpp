// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/synth/guided_depth.h"

#include <cmath>
#include <cstring>
#include <numbers>

#include "common/base/margin.h"
#include "common/synth/repair_kernels.h"
#include "common/synth/steady_row.h"

namespace mvd::synth {
namespace {

constexpr int kGuidedBandRows = 32;

// Uninitialised. Planes of one size have one stride, whatever their samples.
template <class T>
Plane<T> repair_plane(Size size) {
  return with_room_for_margin<kRepairMargin, T>({4 * divide_up(size.width, 4), size.height}).cropped(size);
}

// Between the two nearest chroma rows, and then between the two nearest columns.
void enlarge_chroma_row(const PlaneView<const uint8_t>& chroma, int y, uint8_t* __restrict mixed,
                        uint8_t* __restrict out) {
  const uint8_t* const near = chroma.row(y / 2);
  const uint8_t* const far = &chroma.clamped(0, y / 2 + (y % 2 ? 1 : -1));
  const ptrdiff_t width = chroma.width();
  for (ptrdiff_t x = 0; x < width; ++x) mixed[x + 1] = static_cast<uint8_t>((3 * near[x] + far[x] + 2) >> 2);
  mixed[0] = mixed[1];
  mixed[width + 1] = mixed[width];
  for (ptrdiff_t x = 0; x < width; ++x) {
    out[2 * x] = static_cast<uint8_t>((3 * mixed[x + 1] + mixed[x] + 2) >> 2);
    out[2 * x + 1] = static_cast<uint8_t>((3 * mixed[x + 1] + mixed[x + 2] + 2) >> 2);
  }
}

// Points on a sunflower's spiral, which cover a disc evenly at any count.
std::vector<ptrdiff_t> spiral(int count, double radius, ptrdiff_t stride) {
  constexpr double kGoldenAngle = 2 * std::numbers::pi / (std::numbers::phi * std::numbers::phi);
  std::vector<ptrdiff_t> offsets;
  for (int i = 0; i < count / 2; ++i) {
    const double distance = radius * std::sqrt((2 * i + 1.) / count);
    const double angle = i * kGoldenAngle / 2;
    const ptrdiff_t offset = std::lround(distance * std::sin(angle)) * stride + std::lround(distance * std::cos(angle));
    // In opposite pairs, so that the median of a slope is its middle.
    offsets.insert(offsets.end(), {offset, -offset});
  }
  return offsets;
}

class Completion {
 public:
  Completion(const PlaneView<const float>& depth, const Texture& picture, const Workers& workers)
      : size_(depth.size()), workers_(workers) {
    write(levels_, [&](int y, int16_t* out) { kernels_.to_levels(depth.row(y), size_.width, out); });
    write(trust_, [&](int y, uint8_t* out) { kernels_.mark_edges(levels_.row(y), stride(), size_.width, out); });
    for (size_t plane = 0; plane < guide_.size(); ++plane) read_guide(picture, plane);
  }

  void spread_doubt() {
    for (int step = 2; step < kFullTrust; ++step) {
      write(trust_, [&](int y, uint8_t* out) { kernels_.spread_doubt(trust_.row(y), stride(), size_.width, out); });
    }
  }

  // Each pixel takes the reading from which it is reached over the least change of colour. One sweep down and one up,
  // each with scans to the right and the left, find all paths but those that wind.
  void carry_readings(int doubt_cost) {
    const int width = size_.width;
    const auto paths = Plane<uint32_t>::uninitialised(size_);
    const auto across = repair_plane<uint8_t>(size_);
    const auto down = repair_plane<uint8_t>(size_);
    for_rows([&](int y) {
      kernels_.start_paths(levels_.row(y), trust_.row(y), width, doubt_cost, paths.row(y));
      kernels_.step_costs(guide_row(y), -1, width, across.row(y));
      kernels_.step_costs(guide_row(y), -stride(), width, down.row(y));
    });
    for (int y = 0; y < size_.height; ++y) {
      if (y > 0) kernels_.extend_paths(paths.row(y - 1), down.row(y), width, paths.row(y));
      scan(paths.row(y), across.row(y), trust_.row(y));
    }
    for (int y = size_.height - 2; y >= 0; --y) {
      kernels_.extend_paths(paths.row(y + 1), down.row(y + 1), width, paths.row(y));
      scan(paths.row(y), across.row(y), trust_.row(y));
    }
    for_rows([&](int y) { kernels_.end_paths(paths.row(y), width, levels_.row(y)); });
    fill_margin<kRepairMargin>(levels_);
  }

  void vote(int voters, double radius) {
    const std::vector<ptrdiff_t> offsets = spiral(voters, radius, stride());
    write(levels_, [&](int y, int16_t* out) {
      kernels_.vote(levels_.row(y), trust_.row(y), guide_row(y), size_.width, offsets, out);
    });
  }

  void take_in_rims(bool blurred) {
    write(levels_, [&](int y, int16_t* out) {
      kernels_.take_in_rims(levels_.row(y), guide_[0].row(y), stride(), size_.width, blurred, out);
    });
  }

  void smooth(int distance) {
    write(levels_, [&](int y, int16_t* out) { kernels_.smooth(levels_.row(y), stride(), distance, size_.width, out); });
  }

  // Where `exact` has readings they are kept, since levels have fewer bits.
  Plane<float> depth(const PlaneView<const float>& exact) const {
    auto out = Plane<float>::uninitialised(size_);
    for_rows([&](int y) {
      float* const row = out.row(y);
      kernels_.from_levels(levels_.row(y), size_.width, row);
      if (exact.empty()) return;
      std::transform(row, row + size_.width, exact.row(y), row,
                     [](float filled, float own) { return own > 0 ? own : filled; });
    });
    return out;
  }

 private:
  ptrdiff_t stride() const { return levels_.stride(); }
  GuideRow guide_row(int y) const { return {{guide_[0].row(y), guide_[1].row(y), guide_[2].row(y)}}; }

  template <class Job>
  void for_rows(Job job) const {
    workers_.for_bands(size_.height, kGuidedBandRows, [&](int first, int end) {
      for (int y = first; y < end; ++y) job(y);
    });
  }

  // Replaces `plane`, which `make_row` may read meanwhile.
  template <class T, class MakeRow>
  void write(Plane<T>& plane, MakeRow make_row) {
    const Plane<T> made = repair_plane<T>(size_);
    for_rows([&](int y) { make_row(y, made.row(y)); });
    fill_margin<kRepairMargin>(made);
    plane = made;
  }

  void read_guide(const Texture& picture, size_t plane) {
    const Plane<const uint8_t>& from = picture.planes[plane];
    if (picture.empty())
      return write(guide_[plane], [&](int /*y*/, uint8_t* out) { std::fill_n(out, size_.width, 0); });
    if (picture.size() == size_) {
      return write(guide_[plane], [&](int y, uint8_t* out) {
        if (plane == 0) return void(std::copy_n(from.row(y), size_.width, out));
        std::vector<uint8_t> mixed(from.width() + 2);
        enlarge_chroma_row(from, y, mixed.data(), out);
      });
    }
    const std::vector<int> columns = matching_samples(size_.width, from.width());
    const std::vector<int> rows = matching_samples(size_.height, from.height());
    write(guide_[plane], [&](int y, uint8_t* out) {
      std::ranges::transform(columns, out, [row = from.row(rows[y])](int x) { return row[x]; });
    });
  }

  // Only runs of doubted pixels can change.
  void scan(uint32_t* paths, const uint8_t* costs, const uint8_t* trust) const {
    constexpr uint64_t kEightTrusted = 0x0101010101010101U * kFullTrust;
    const auto trusted = [trust](int x) {
      uint64_t eight = 0;
      std::memcpy(&eight, trust + x, sizeof(eight));
      return eight == kEightTrusted;
    };
    const int width = size_.width;
    for (int first = 0; first < width; first += 8) {
      if (trusted(first)) continue;
      int end = first + 8;
      while (end < width && !trusted(end)) end += 8;
      const int left = std::max(first - 1, 0);
      const int right = std::min(end, width - 1);
      uint32_t path = paths[left];
      for (int x = left + 1; x <= right; ++x)
        paths[x] = path = std::min(paths[x], path + (uint32_t{costs[x]} << kPathCostShift));
      for (int x = right; x > left; --x)
        paths[x - 1] = path = std::min(paths[x - 1], path + (uint32_t{costs[x]} << kPathCostShift));
      first = end;
    }
  }

  const RepairKernels& kernels_ = repair_kernels();
  Size size_;
  const Workers& workers_;
  Plane<int16_t> levels_;
  Plane<uint8_t> trust_;
  std::array<Plane<uint8_t>, 3> guide_;
};

// A pixel of the large picture lies `share` of the way from one small sample to the next.
struct Between {
  std::array<int, 2> samples;
  float share;
};

std::vector<Between> places_among(int count, int small) {
  std::vector<Between> places(count);
  for (int i = 0; i < count; ++i) {
    const double place = std::clamp((i + 0.5) * small / count - 0.5, 0., small - 1.);
    const int before = static_cast<int>(place);
    places[i] = {{before, std::min(before + 1, small - 1)}, static_cast<float>(place - before)};
  }
  return places;
}

}  // namespace

std::vector<int> matching_samples(int count, int other) {
  std::vector<int> indices(count);
  for (int i = 0; i < count; ++i) indices[i] = (2 * i + 1) * other / (2 * count);
  return indices;
}

bool RoughnessJudge::is_rough(const PlaneView<const float>& depth, const PlaneView<const uint8_t>& luma) {
  constexpr int kRowsRead = 64;
  constexpr int kBeside = 3;
  constexpr float kMemory = 0.9F;
  on_edges_ *= kMemory;
  beside_edges_ *= kMemory;
  const std::vector<int> columns = matching_samples(depth.width(), luma.width());
  const std::vector<int> rows = matching_samples(depth.height(), luma.height());
  for (int y = 0; y < depth.height(); y += divide_up(depth.height(), kRowsRead)) {
    const float* const row = depth.row(y);
    const auto step = [&, shades = luma.row(rows[y])](int x) {
      return static_cast<float>(std::abs(shades[columns[x]] - shades[columns[x - 1]]));
    };
    for (int x = kBeside + 1; x < depth.width() - kBeside; ++x) {
      if (std::abs(row[x] - row[x - 1]) <= kSameSurfaceShare * row[x]) continue;
      on_edges_ += step(x);
      beside_edges_ += (step(x - kBeside) + step(x + kBeside)) / 2;
    }
  }
  // The ratio is 3 to 14 for true depth and about 1 for a sensor's.
  return rough_ = on_edges_ < (rough_ ? 3.0F : 2.7F) * beside_edges_;
}

bool RoughnessJudge::has_sharp_edges() const {
  return on_edges_ > 1.8F * beside_edges_;
}

Plane<float> completed(const PlaneView<const float>& depth, const Texture& picture, Edges edges, SpeedPreset preset,
                       const Workers& workers) {
  // In the unit of step_costs(), in which a step of ten grey levels costs 23.
  constexpr int kDoubtCost = 20;
  constexpr int kBlurredRim = 3;
  Completion completion(depth, picture, workers);
  if (edges == Edges::Kept) {
    completion.carry_readings(0);
    return completion.depth(depth);
  }
  completion.spread_doubt();
  completion.carry_readings(kDoubtCost);
  if (preset != SpeedPreset::Fast) completion.vote(kMostVoters, 7);
  completion.vote(12, 3);
  if (preset != SpeedPreset::Fast) completion.smooth(4);
  completion.smooth(3);
  completion.smooth(1);
  if (edges != Edges::Moved) completion.take_in_rims(false);
  for (int i = 0; edges == Edges::WidenedByBlur && i < kBlurredRim; ++i) completion.take_in_rims(true);
  return completion.depth({});
}

Plane<float> with_shadows_filled(const PlaneView<const float>& depth) {
  // The pixel next to the object may as well be its lost rim.
  constexpr int kLostRim = 1;
  const int widest = depth.width() / 12;
  Plane<float> out = clone(depth);
  for (int y = 0; y < out.height(); ++y) {
    float* const row = out.row(y);
    float* const last = row + out.width();
    for (float* hole = row; (hole = std::find(hole, last, 0.F)) != last;) {
      float* const end = std::find_if(hole, last, [](float value) { return value != 0; });
      if (hole != row && end != last && end - hole > kLostRim && end - hole <= widest) {
        const float left = hole[-1];
        if (*end > (1 + kSameSurfaceShare) * left) std::fill(hole, end - kLostRim, left);
        if (left > (1 + kSameSurfaceShare) * *end) std::fill(hole + kLostRim, end, *end);
      }
      hole = end;
    }
  }
  return out;
}

Plane<float> enlarged(const PlaneView<const float>& depth, const PlaneView<const uint8_t>& luma,
                      const Workers& workers) {
  // Keeps distance in the choice where shades are alike, and shade in it where a sample is far.
  constexpr float kShadeSlack = 4;
  constexpr float kDistanceSlack = 0.1F;
  const std::vector<Between> columns = places_among(luma.width(), depth.width());
  const std::vector<Between> rows = places_among(luma.height(), depth.height());
  const std::vector<int> luma_columns = matching_samples(depth.width(), luma.width());
  const std::vector<int> luma_rows = matching_samples(depth.height(), luma.height());
  const auto value_at = [&](int x, int y) {
    const Between& across = columns[x];
    const Between& down = rows[y];
    std::array<float, 4> values{};
    std::array<float, 4> weights{};
    float mean = 0;
    for (size_t i = 0; i < values.size(); ++i) {
      values[i] = depth.at(across.samples[i % 2], down.samples[i / 2]);
      weights[i] = (i % 2 ? across.share : 1 - across.share) * (i / 2 ? down.share : 1 - down.share);
      mean += weights[i] * values[i];
    }
    const auto [far, near] = std::minmax({values[0], values[1], values[2], values[3]});
    if (near - far <= kSameSurfaceShare * near) return mean;
    for (size_t i = 0; i < values.size(); ++i) {
      const int shade = luma.at(luma_columns[across.samples[i % 2]], luma_rows[down.samples[i / 2]]);
      weights[i] = (weights[i] + kDistanceSlack) / (static_cast<float>(std::abs(shade - luma.at(x, y))) + kShadeSlack);
    }
    return values[std::ranges::max_element(weights) - weights.begin()];
  };
  auto out = Plane<float>::uninitialised(luma.size());
  workers.for_bands(out.height(), kGuidedBandRows, [&](int first, int end) {
    for (int y = first; y < end; ++y) {
      for (int x = 0; x < out.width(); ++x) out.at(x, y) = value_at(x, y);
    }
  });
  return out;
}

}  // namespace mvd::synth
