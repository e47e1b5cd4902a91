// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/scene/materials.h"

#include <bit>
#include <numbers>

#include "common/base/random.h"

namespace mvd::scene {
namespace {

constexpr int kSide = 256;
constexpr int kLevels = 6;
constexpr float kTurn = 2 * std::numbers::pi_v<float>;

Point mix(const Point& a, const Point& b, float share) {
  return a + (b - a) * share;
}

class Painter {
 public:
  explicit Painter(uint64_t seed) : seed_(scramble(seed)) {}

  Point paint(Pattern pattern, int x, int y) const {
    const float grain = 0.82F + 0.36F * clouds(x, y, 16, 16);
    switch (pattern) {
      case Planks: {
        const int along = (y + x / 32 * 88) % kSide;
        const float tone = 0.5F * chance(x / 32, 0) + 0.5F * clouds(x, y, 4, 64);
        return mix({0.45F, 0.27F, 0.14F}, {0.86F, 0.66F, 0.42F}, tone) * (x % 32 == 0 || along == 0 ? 0.55F : 1);
      }
      case Bricks: {
        const int along = (x + y / 16 % 2 * 32) % kSide;
        const Point brick = mix({0.58F, 0.26F, 0.2F}, {0.82F, 0.5F, 0.36F}, chance(along / 64, y / 16));
        return (y % 16 < 2 || along % 64 < 2 ? Point{0.8F, 0.77F, 0.7F} : brick) * grain;
      }
      case Plaster:
        return mix({0.5F, 0.68F, 0.72F}, {0.78F, 0.86F, 0.84F}, x / 16 % 2 ? clouds(x, y, 64, 64) : 0.9F) * grain;
      case Marble: {
        const float vein = std::abs(std::sin(kTurn * (static_cast<float>(x + y) / 128 + 1.5F * clouds(x, y, 64, 64))));
        return mix({0.2F, 0.25F, 0.35F}, {0.95F, 0.94F, 0.9F}, std::sqrt(vein));
      }
      case Stripes:
        return (y / 32 % 2 ? Point{0.95F, 0.92F, 0.85F} : hue(y / 64, 1)) * grain;
      case Checks:
        return ((x / 32 + y / 32) % 2 ? Point{0.95F, 0.75F, 0.2F} : Point{0.12F, 0.3F, 0.6F}) * grain;
      case Mosaic:
        return (x % 32 < 2 || y % 32 < 2 ? Point{0.15F, 0.15F, 0.15F} : hue(x / 32, y / 32)) * grain;
      case Leaves:
        return mix({0.05F, 0.25F, 0.08F}, {0.45F, 0.8F, 0.25F}, clouds(x, y, 32, 32));
      default:
        return Point{0.85F, 0.68F, 0.3F} * grain;
    }
  }

 private:
  float chance(int x, int y) const { return Random(seed_ + static_cast<uint64_t>(y * kSide + x)).between(0, 1); }

  Point hue(int x, int y) const {
    const auto wave = [angle = chance(x, y)](float phase) { return 0.55F + 0.35F * std::cos(kTurn * (angle + phase)); };
    return {wave(0), wave(0.3F), wave(0.6F)};
  }

  // Three octaves of value noise, from cells of this size down.
  float clouds(int x, int y, int cell_width, int cell_height) const {
    float sum = 0;
    float weight = 4.F / 7;
    for (int octave = 0; octave < 3; ++octave, weight /= 2, cell_width /= 2, cell_height /= 2) {
      const auto corner = [&](int right, int down) {
        return chance((x / cell_width + right) * cell_width % kSide + octave,
                      (y / cell_height + down) * cell_height % kSide);
      };
      const float across = static_cast<float>(x % cell_width) / static_cast<float>(cell_width);
      sum += weight * std::lerp(std::lerp(corner(0, 0), corner(1, 0), across),
                                std::lerp(corner(0, 1), corner(1, 1), across),
                                static_cast<float>(y % cell_height) / static_cast<float>(cell_height));
    }
    return sum;
  }

  uint64_t seed_;
};

Plane<Point> halved(const Plane<Point>& fine) {
  Plane<Point> coarse({fine.width() / 2, fine.height() / 2});
  for (int y = 0; y < fine.height(); ++y) {
    for (int x = 0; x < fine.width(); ++x) coarse.at(x / 2, y / 2) = coarse.at(x / 2, y / 2) + fine.at(x, y) * 0.25F;
  }
  return coarse;
}

}  // namespace

Material::Material(Pattern pattern, uint64_t seed) : texels_per_metre_(pattern <= Plaster ? 170 : 340) {
  const Painter painter(seed * kPatterns + pattern);
  levels_.emplace_back(Size{kSide, kSide});
  for (int y = 0; y < kSide; ++y) {
    for (int x = 0; x < kSide; ++x) levels_[0].at(x, y) = painter.paint(pattern, x, y);
  }
  while (levels_.size() < kLevels) levels_.push_back(halved(levels_.back()));
}

Point Material::colour(float u, float v, float footprint) const {
  const auto texels = static_cast<unsigned>(std::min(float{kSide}, footprint * texels_per_metre_ * 0.7F));
  const int level = std::min(static_cast<int>(std::bit_width(texels)), kLevels - 1);
  const Plane<Point>& plane = levels_[level];
  const float scale = texels_per_metre_ / static_cast<float>(1 << level);
  // Whole periods keep the coordinates positive.
  constexpr float kOffset = 16 * kSide - 0.5F;
  const float x = u * scale + kOffset;
  const float y = v * scale + kOffset;
  const int left = static_cast<int>(x);
  const int top = static_cast<int>(y);
  const int mask = plane.width() - 1;
  const auto across = [&](int row) {
    return mix(plane.at(left & mask, row & mask), plane.at((left + 1) & mask, row & mask),
               x - static_cast<float>(left));
  };
  return mix(across(top), across(top + 1), y - static_cast<float>(top));
}

}  // namespace mvd::scene
