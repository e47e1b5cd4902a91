// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/warpstack/view_model.h"

namespace mvd::warpstack {
namespace {

constexpr int kPhaseBits = 3;

// The block at (x, y) of a plane, moved by `scale` times a vector.
void fetch_block(const Texture& texture, int plane, int x, int y, Vector vector, int scale,
                 const PlaneView<Level>& out) {
  constexpr int kMargin = hybrid::kFilterTaps - 1;
  constexpr int kStride = kLargestBlock + hybrid::kFilterTaps;
  const int eighths = plane == 0 ? 2 * scale : scale;
  const int phase_x = (vector.x * eighths) & ((1 << kPhaseBits) - 1);
  const int phase_y = (vector.y * eighths) & ((1 << kPhaseBits) - 1);
  x += (vector.x * eighths) >> kPhaseBits;
  y += (vector.y * eighths) >> kPhaseBits;
  if (phase_x == 0 && phase_y == 0) return hybrid::read_levels(texture.planes[plane], x, y, out);

  std::array<Level, size_t{kStride} * kStride> read;
  const int left = phase_x ? hybrid::kTapsBefore : 0;
  const int top = phase_y ? hybrid::kTapsBefore : 0;
  const PlaneView<Level> source(
      read.data(), {out.width() + (phase_x ? hybrid::kFilterTaps : 0), out.height() + (phase_y ? kMargin : 0)},
      kStride);
  hybrid::read_levels(texture.planes[plane], x - left, y - top, source);
  hybrid::shift_by_eighths(source.window(left, top, out.size()), phase_x, phase_y, out);
  for (int v = 0; v < out.height(); ++v) {
    std::transform(out.row(v), out.row(v) + out.width(), out.row(v),
                   [](Level level) { return std::clamp<Level>(level, 0, kTopLevel); });
  }
}

}  // namespace

ViewModel::ViewModel(const ViewReferences& references, int step)
    : references_(references), step_(step), cells_(in_cells(references.unstacked.sight.size())), holes_(cells_.size()) {
  const PlaneView<const Sight>& sight = references.unstacked.sight;
  for (int y = 0; y < sight.height(); ++y) {
    const Sight* const row = sight.row(y);
    const Sight* const end = row + sight.width();
    for (const Sight* at = row; (at = std::find_if(at, end, [](Sight one) { return one != Sight::FromStack; })) != end;
         ++at) {
      Holes& holes = holes_.at(static_cast<int>(at - row) / kCell, y / kCell);
      ++(*at == Sight::Shared ? holes.shared : holes.unseen);
    }
  }
  for (int plane = 0; plane < 3; ++plane) {
    const Size size = plane == 0 ? padded(sight.size()) : chroma_size(padded(sight.size()));
    planes_[plane] = Plane<Level>::uninitialised(size);
    for (int y = 0; y < size.height; y += kLargestBlock) {
      for (int x = 0; x < size.width; x += kLargestBlock) {
        predict_warped(x, y, {}, plane,
                       planes_[plane].window(
                           x, y, {std::min(kLargestBlock, size.width - x), std::min(kLargestBlock, size.height - y)}));
      }
    }
  }
}

bool ViewModel::offers(Origin origin) const {
  if (origin == Origin::FromStack || origin == Origin::FromNeighbour)
    return !references_.unstacked.from_neighbour.empty();
  if (origin == Origin::Unwarped) return !references_.unwarped.empty();
  return origin != Origin::Previous || !references_.previous.empty();
}

int ViewModel::hole_class(const Square& square) const {
  int shared = 0;
  int unseen = 0;
  for (int y = square.y / kCell; y < (square.y + square.side) / kCell; ++y) {
    for (int x = square.x / kCell; x < (square.x + square.side) / kCell; ++x) {
      shared += holes_.at(x, y).shared;
      unseen += holes_.at(x, y).unseen;
    }
  }
  if (unseen >= square.side) return 2 * unseen > square.side * square.side ? 3 : 2;
  return shared + unseen >= square.side;
}

Vector ViewModel::expected_vector(const Square& square, Origin origin) const {
  if (origin != Origin::Unwarped && origin != Origin::Previous) return {};
  for (const Cell* cell : {&left_of(square), &above(square)}) {
    if (cell->prediction.origin == origin) return cell->prediction.vector;
  }
  if (origin == Origin::Previous) return {};
  const int x = square.x + square.side / 2;
  const int y = square.y + square.side / 2;
  const ImagePoint here = {static_cast<float>(x), static_cast<float>(y), references_.unstacked.depth.clamped(x, y)};
  const ImagePoint there = references_.to_unwarped(here);
  const auto quarters = [](float pixels) {
    const float value = kVectorUnit * pixels;
    return std::abs(value) < kLongestVector ? static_cast<int>(value + (value < 0 ? -0.5F : 0.5F)) : 0;
  };
  return Vector::of(quarters(there.x - here.x), quarters(there.y - here.y));
}

// An error in depth moves the two pictures opposite ways, each by its distance.
void ViewModel::predict_warped(int x, int y, Vector vector, int plane, const PlaneView<Level>& out) const {
  const Unstacked& unstacked = references_.unstacked;
  if (unstacked.from_neighbour.empty()) return fetch_block(unstacked.from_stack, plane, x, y, vector, 1, out);
  std::array<Level, hybrid::kMaxBlockArea> buffer;
  const PlaneView<Level> other(buffer.data(), out.size(), out.width());
  fetch_block(unstacked.from_stack, plane, x, y, vector, -references_.distance, out);
  fetch_block(unstacked.from_neighbour, plane, x, y, vector, 1, other);
  for (int v = 0; v < out.height(); ++v) {
    std::transform(out.row(v), out.row(v) + out.width(), other.row(v), out.row(v),
                   [](Level a, Level b) { return static_cast<Level>((a + b + 1) >> 1); });
  }
}

void ViewModel::predict(const Square& square, const Prediction& prediction, int plane,
                        const PlaneView<Level>& out) const {
  const auto [x, y, side] = block_in(plane, square);
  const Origin origin = prediction.origin;
  if (origin == Origin::Warped) return predict_warped(x, y, prediction.vector, plane, out);
  if (origin == Origin::Intra) return border_of(planes_[plane], x, y, side, true).predict(prediction.intra_mode, out);
  const Texture& texture = origin == Origin::FromStack       ? references_.unstacked.from_stack
                           : origin == Origin::FromNeighbour ? references_.unstacked.from_neighbour
                           : origin == Origin::Unwarped      ? references_.unwarped
                                                             : references_.previous;
  fetch_block(texture, plane, x, y, prediction.vector, 1, out);
}

void ViewModel::note(const Block& block) {
  const auto [x, y, side] = block.square;
  Square{x / kCell, y / kCell, side / kCell}.of(cells_).fill(
      {block.prediction, static_cast<uint8_t>(side), block.is_plain(), !block.residuals[0].empty()});
}

void ViewModel::reconstruct(const Block& block) {
  for (int plane = 0; plane < 3; ++plane) {
    const PlaneView<Level> samples = block_in(plane, block.square).of(planes_[plane]);
    if (block.prediction != Prediction{}) predict(block.square, block.prediction, plane, samples);
    hybrid::add_residual(block.residuals[plane], step_, samples, kTopLevel);
  }
  note(block);
}

Plane<uint8_t> ViewModel::coded_cells() const {
  auto coded = Plane<uint8_t>::uninitialised(cells_.size());
  for (int y = 0; y < coded.height(); ++y) {
    std::transform(cells_.row(y), cells_.row(y) + coded.width(), coded.row(y),
                   [](const Cell& cell) { return cell.has_residual || cell.prediction.origin == Origin::Intra; });
  }
  return coded;
}

Texture ViewModel::picture() const {
  const Canvas canvas(references_.unstacked.sight.size());
  for (size_t plane = 0; plane < planes_.size(); ++plane) write_samples(planes_[plane], canvas.planes[plane]);
  return canvas.finished(references_.unstacked.from_stack.colorimetry);
}

}  // namespace mvd::warpstack
