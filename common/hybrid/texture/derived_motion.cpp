// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/hybrid/texture/derived_motion.h"

#include "common/hybrid/texture/samples.h"

namespace mvd::hybrid {
namespace {

// The foot of the parabola through three costs, in quarters from the middle one.
int quarters_to_foot(int64_t before, int64_t middle, int64_t after) {
  const int64_t curve = before + after - 2 * middle;
  if (curve <= 0) return 0;
  const int64_t quarters = std::min<int64_t>((4 * std::abs(before - after) + curve) / (2 * curve), 2);
  return static_cast<int>(before > after ? quarters : -quarters);
}

}  // namespace

VectorField derive_motion(const Picture& current, const Picture& reference, const Workers& workers) {
  constexpr int kBandRows = 8;
  // In squared levels for each bit that the vector would take: it keeps the field smooth where the picture is flat.
  constexpr int64_t kSmoothness = 12 << (2 * kTextureShift);
  constexpr int64_t kGoodMatch = int64_t{12} * kFieldSide * kFieldSide << (2 * kTextureShift);
  constexpr int kLongest = 1000;
  const Plane<Vector> field({divide_up(current.width(), kFieldSide), divide_up(current.height(), kFieldSide)});
  workers.for_bands(field.height(), kBandRows, [&](int first, int end) {
    const auto whole = [&](int x, int y) {
      return y >= first && field.contains(x, y) ? Vector::of((field.at(x, y).x + 2) >> 2, (field.at(x, y).y + 2) >> 2)
                                                : Vector{};
    };
    for (int y = first; y < end; ++y) {
      for (int x = 0; x < field.width(); ++x) {
        const Block block = {x * kFieldSide, y * kFieldSide, kFieldSide};
        const auto error = [&](Vector vector) {
          return squared_error(block.of(current), reference.displaced(block, vector));
        };
        const Vector predicted = x > 0 ? whole(x - 1, y) : whole(x, y - 1);
        MotionSearch search(
            [&](Vector vector) { return error(vector) + kSmoothness * vector_bits(vector, predicted); });
        for (const Vector start : {predicted, whole(x + 1, y - 1), Vector{}}) search.consider(start);
        search.descend(1, 4);
        if (search.cost() > kGoodMatch) {
          search.look_afar(4, 16);
          search.descend(1, 6);
        }
        const Vector best = search.best();
        const int64_t middle = error(best);
        const auto refined = [&](int at, int dx, int dy) {
          return 4 * std::clamp(at, -kLongest, kLongest) +
                 quarters_to_foot(error(Vector::of(best.x - dx, best.y - dy)), middle,
                                  error(Vector::of(best.x + dx, best.y + dy)));
        };
        field.at(x, y) = Vector::of(refined(best.x, 1, 0), refined(best.y, 0, 1));
      }
    }
  });
  return field;
}

}  // namespace mvd::hybrid
