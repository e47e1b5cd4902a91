// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/texture/slice.h"

namespace mvd::hybrid {
namespace {

// Turns a step just before `at` into a ramp, unless the picture is busy there or the step is too high to be an
// artefact.
void soften(Level* at, ptrdiff_t pitch, int limit, int busiest) {
  const auto sample = [&](int i) -> int { return at[i * pitch]; };
  const int bends =
      std::abs(sample(-3) - 2 * sample(-2) + sample(-1)) + std::abs(sample(2) - 2 * sample(1) + sample(0));
  const int excess = (3 * (sample(0) - sample(-1)) - (sample(1) - sample(-2))) / 2;
  if (bends > busiest || std::abs(excess) > 16 * limit) return;
  const int step = std::clamp(excess, -3 * limit, 3 * limit);
  const bool flat = 4 * bends < busiest;
  const std::array sixteenths = {flat ? 7 : 6, flat ? 4 : 2, flat ? 2 : 0};
  for (int i = 0; i < 3; ++i) {
    const int move = step * sixteenths[i] / 16;
    at[(-1 - i) * pitch] = static_cast<Level>(std::clamp(sample(-1 - i) + move, 0, kWhitest));
    at[i * pitch] = static_cast<Level>(std::clamp(sample(i) - move, 0, kWhitest));
  }
}

}  // namespace

void deblock(const TextureScene& scene, const Workers& workers) {
  constexpr int kSide = TextureSlice::kSmallest;
  constexpr int kBandRows = 16;
  const Size cells = {divide_up(scene.picture.size().width, kSide), divide_up(scene.picture.size().height, kSide)};
  for (const int way : {0, 1}) {
    workers.for_bands(cells.height, kBandRows, [&](int first, int end) {
      for (int y = first; y < end; ++y) {
        for (int x = 0; x < cells.width; ++x) {
          const int strength = scene.seams.at(x, y)[way];
          // Chroma has seams only every 8 of its own samples.
          const int planes = strength == 0 ? 0 : (way == 0 ? x : y) % 2 == 0 ? 3 : 1;
          for (int plane = 0; plane < planes; ++plane) {
            const Block block = block_in(plane, {x * kSide, y * kSide, kSide});
            const PlaneView<Level> samples = block.of(scene.picture.planes[plane]);
            const int step = scene.steps[plane > 0];
            for (int i = 0; i < block.side; ++i) {
              soften(way == 0 ? samples.row(i) : samples.row(0) + i, way == 0 ? 1 : samples.stride(),
                     step * (strength + 1) / 40, step / 3);
            }
          }
        }
      }
    });
  }
}

}  // namespace mvd::hybrid
