// SPDX-License-Identifier: LGPL-2.1-or-later
// Chooses a view's blocks by error plus bits, from the largest square down.
#include "common/codecs/warpstack/view_coder.h"

#include <span>
#include <utility>

namespace mvd::warpstack {
namespace {

struct Effort {
  /// Predictions that are tried with their residuals.
  size_t finalists;
  /// A square stays plain if its error is worth fewer bits than these, plus those for each cell in it.
  double settled_bits;
  double settled_bits_per_cell;
  /// Between the intra modes that are tried first.
  int intra_stride;
  bool searches_widely;
  /// Only the likeliest origins are tried, and only the likeliest of those is moved.
  bool hurried;
};

Effort effort_of(SpeedPreset preset) {
  constexpr std::array<Effort, 3> kEfforts = {
      {{1, 48, 6, 8, false, true}, {2, 12, 1, 4, false, false}, {4, 6, 0.25, 2, true, false}}};
  return kEfforts[static_cast<size_t>(preset)];
}

// For a hurried search, in multiples of the settled error: above the first a square of 64 is split untried, above the
// second a large square gets no residual, and below the third a square of 16 is not split.
constexpr double kDoomed = 2;
constexpr double kUnlikely = 1.5;
constexpr double kWorthCells = 4;
// An origin's vector is searched if its first cost is within this multiple of the best.
constexpr double kPromising = 1.2;

struct Candidate {
  Prediction prediction;
  double cost;
};

class BlockSearch {
 public:
  BlockSearch(const Texture& source, ViewModel& model, ViewContexts& contexts, SpeedPreset preset)
      : model_(model), contexts_(contexts), effort_(effort_of(preset)), quantiser_(quantiser_of(model.step())) {
    for (int plane = 0; plane < 3; ++plane) source_[plane] = levels_of(source.planes[plane], model.plane(plane).size());
  }

  Levels source_luma() const { return source_[0]; }

  /// Appends the square's blocks, leaves them in the model, and returns their cost.
  double choose(const Square& square, std::span<const Candidate> inherited, std::vector<Block>& blocks) {
    if (square.x >= model_.size().width || square.y >= model_.size().height) return 0;
    Block best = {square};
    double least = HUGE_VAL;
    std::vector<Candidate> candidates;
    bool may_split = square.side > kCell;
    if (model_.contains(square)) {
      double error = 0;
      for (int plane = 0; plane < 3; ++plane)
        error += error_of(square, plane, block_in(plane, square).of(model_.plane(plane)));
      least = error + cost_of(best);
      const int cells = square.side * square.side / (kCell * kCell);
      const double settled = quantiser_.lambda * (effort_.settled_bits + effort_.settled_bits_per_cell * cells);
      const bool doomed = effort_.hurried && square.side == kLargestBlock && error > kDoomed * settled;
      if (error > settled && !doomed) {
        candidates = shortlist(square, inherited);
        const bool skipped = effort_.hurried && square.side > 2 * kCell && candidates[0].cost > kUnlikely * settled;
        for (size_t i = 0; !skipped && i < std::min(candidates.size(), effort_.finalists); ++i)
          try_fully(candidates[i].prediction, best, least);
      }
      may_split &= least > settled * (effort_.hurried && square.side == 2 * kCell ? kWorthCells : 1);
      least += split_cost(square, false);
    }
    if (may_split) {
      const size_t before = blocks.size();
      double cost = split_cost(square, true);
      for (int index = 0; index < 4 && cost < least; ++index) cost += choose(square.quarter(index), candidates, blocks);
      if (cost < least) return cost;
      const bool touched = std::any_of(blocks.begin() + static_cast<ptrdiff_t>(before), blocks.end(),
                                       [](const Block& block) { return !block.is_plain(); });
      blocks.resize(before);
      for (int plane = 0; touched && plane < 3; ++plane)
        model_.predict(square, {}, plane, block_in(plane, square).of(model_.plane(plane)));
    }
    model_.reconstruct(best);
    blocks.push_back(std::move(best));
    return least;
  }

 private:
  double error_of(const Square& square, int plane, Levels samples) const {
    return static_cast<double>(hybrid::squared_error(block_in(plane, square).of(source_[plane]), samples));
  }

  template <class Code>
  double bits_of(Code code) {
    CostEstimator estimator;
    ViewSyntax syntax(estimator, contexts_, model_);
    code(syntax);
    return static_cast<double>(estimator.cost) / kCostPerBit;
  }

  double cost_of(Block& block) {
    return quantiser_.lambda * bits_of([&](auto& syntax) { syntax.code_block(block); });
  }
  double split_cost(const Square& square, bool split) {
    return quantiser_.lambda * bits_of([&](auto& syntax) { syntax.code_split(square, split); });
  }

  PlaneView<Level> scratch(int index, int side) { return {buffers_[index].data(), {side, side}, side}; }

  // The best prediction of each origin by its luma alone, best first.
  std::vector<Candidate> shortlist(const Square& square, std::span<const Candidate> inherited) {
    const int holes = model_.hole_class(square);
    const PlaneView<Level> samples = scratch(0, square.side);
    const auto rough_cost = [&](Prediction prediction) {
      // A residual takes away part of the error, at a price.
      constexpr double kErrorLeft = 0.7;
      return kErrorLeft * error_of(square, 0, samples) +
             quantiser_.lambda * bits_of([&](auto& syntax) { syntax.code_prediction(square, holes, prediction); });
    };
    std::vector<Candidate> candidates;
    for (int index = 0; index < kOrigins; ++index) {
      const auto origin = static_cast<Origin>(index);
      if (!model_.offers(origin) || origin == Origin::Intra) continue;
      const bool usual = origin == Origin::Warped || origin == Origin::Previous;
      if (effort_.hurried && !usual && holes == 0) continue;
      hybrid::MotionSearch search([&](Vector vector) {
        model_.predict(square, {origin, 0, vector}, 0, samples);
        return static_cast<int64_t>(rough_cost({origin, 0, vector}));
      });
      search.consider(model_.expected_vector(square, origin));
      for (const Cell* cell : {&model_.left_of(square), &model_.above(square)}) {
        if (cell->prediction.origin == origin) search.consider(cell->prediction.vector);
      }
      for (const Candidate& parent : inherited) {
        if (parent.prediction.origin == origin) search.consider(parent.prediction.vector);
      }
      const bool promising =
          candidates.empty() ||
          static_cast<double>(search.cost()) < kPromising * std::ranges::min(candidates, {}, &Candidate::cost).cost;
      const bool unwarped = origin > Origin::Intra;
      // Where the views agree, moving a block gains little.
      const bool affordable =
          !effort_.hurried || (square.side > (holes > 0 ? kCell : 2 * kCell) && (unwarped || origin == Origin::Warped));
      if (affordable && (promising || effort_.searches_widely || (square.side >= 4 * kCell && unwarped)))
        refine(search, square, origin);
      candidates.push_back({{origin, 0, search.best()}, static_cast<double>(search.cost())});
    }
    if (holes > (effort_.hurried ? 2 : 0) || effort_.searches_widely)
      add_intra(square, samples, rough_cost, candidates);
    if (effort_.finalists > 1 && candidates[0].prediction != Prediction{}) {
      model_.predict(square, {}, 0, samples);
      candidates.push_back({{}, rough_cost({})});
    }
    std::ranges::stable_sort(candidates, {}, &Candidate::cost);
    return candidates;
  }

  // Views mostly differ along the rows, so those are searched first and farthest.
  template <class Search>
  void refine(Search& search, const Square& square, Origin origin) const {
    const auto along = [&](int distance) {
      const Vector from = search.best();
      for (const int sign : {-1, 1}) search.consider(Vector::of(from.x + sign * distance, from.y));
      return search.best() != from;
    };
    if (origin == Origin::Previous) {
      if (square.side >= 4 * kCell) search.look_afar(2 * kVectorUnit, 8 * kVectorUnit);
      search.descend(kVectorUnit, 8);
      for (const int distance : {2, 1}) search.look_around(distance, effort_.searches_widely);
      return;
    }
    const int reach = effort_.searches_widely                                  ? (origin == Origin::Unwarped ? 24 : 8)
                      : origin == Origin::Unwarped && square.side >= 4 * kCell ? 8
                                                                               : 0;
    const Vector centre = search.best();
    for (int pixels = -reach; pixels <= reach; pixels += 2) {
      search.consider(Vector::of((centre.x / kVectorUnit + pixels) * kVectorUnit, centre.y));
    }
    for (int steps = 0; steps < 4 && along(kVectorUnit);) ++steps;
    along(2);
    if (!effort_.hurried) along(1);
    if (effort_.searches_widely) {
      for (const int distance : {kVectorUnit, 2, 1}) search.look_around(distance, false);
    }
  }

  template <class Cost>
  void add_intra(const Square& square, const PlaneView<Level>& samples, const Cost& rough_cost,
                 std::vector<Candidate>& candidates) const {
    const hybrid::Border border = border_of(model_.plane(0), square.x, square.y, square.side, true);
    std::array<Candidate, 2> best = {{{{}, HUGE_VAL}, {{}, HUGE_VAL}}};
    std::array<std::optional<double>, hybrid::kIntraModes> costs;
    const auto cost_of = [&](int mode) {
      if (costs[mode]) return *costs[mode];
      const Prediction prediction = {Origin::Intra, static_cast<uint8_t>(mode)};
      border.predict(mode, samples);
      const double cost = costs[mode].emplace(rough_cost(prediction));
      if (cost < best[1].cost) best[1] = {prediction, cost};
      if (cost < best[0].cost) std::swap(best[0], best[1]);
      return cost;
    };
    for (const Cell* cell : {&model_.left_of(square), &model_.above(square)}) cost_of(cell->prediction.intra_mode);
    hybrid::search_intra_mode(effort_.intra_stride, cost_of);
    candidates.insert(candidates.end(), best.begin(), best.end());
  }

  void try_fully(const Prediction& prediction, Block& best, double& least) {
    const Square square = best.square;
    Block block = {square, prediction};
    double error = 0;
    double cost = cost_of(block);
    for (int plane = 0; plane < 3 && error + cost < least; ++plane) {
      const Square part = block_in(plane, square);
      const PlaneView<Level> predicted = scratch(0, part.side);
      const PlaneView<Level> corrected = scratch(1, part.side);
      model_.predict(square, prediction, plane, predicted);
      double plane_error = error_of(square, plane, predicted);
      const bool both_bases = plane == 0 && square.side < kLargestBlock && effort_.finalists > 1;
      for (const hybrid::Basis basis : {hybrid::Basis::Cosine, hybrid::Basis::Sine}) {
        // No residual that is worth a trial takes fewer bits than this.
        const double least_bits = effort_.hurried ? 32 : 6;
        if (plane_error < least_bits * quantiser_.lambda || (basis == hybrid::Basis::Sine && !both_bases)) break;
        hybrid::Residual residual = hybrid::quantise_residual(part.of(source_[plane]), predicted, {}, basis, quantiser_,
                                                              contexts_.residual[plane > 0]);
        if (residual.empty()) continue;
        copy_samples(predicted, corrected);
        hybrid::add_residual(residual, quantiser_.step, corrected, kTopLevel);
        std::swap(block.residuals[plane], residual);
        const double new_error = error_of(square, plane, corrected);
        const double new_cost = cost_of(block);
        if (new_error + new_cost < plane_error + cost) {
          plane_error = new_error;
          cost = new_cost;
        } else {
          std::swap(block.residuals[plane], residual);
        }
      }
      error += plane_error;
    }
    if (error + cost >= least) return;
    least = error + cost;
    best = std::move(block);
  }

  ViewModel& model_;
  ViewContexts& contexts_;
  Effort effort_;
  hybrid::Quantiser quantiser_;
  std::array<Plane<Level>, 3> source_;
  std::array<std::array<Level, hybrid::kMaxBlockArea>, 2> buffers_{};
};

template <class Coder>
void write_square(ViewSyntax<Coder>& syntax, const ViewModel& model, const Square& square, Block*& next) {
  if (square.x >= model.size().width || square.y >= model.size().height) return;
  if (!syntax.code_split(square, next->square.side < square.side)) return syntax.code_block(*next++);
  for (int index = 0; index < 4; ++index) write_square(syntax, model, square.quarter(index), next);
}

}  // namespace

CodedView encode_view(BinaryEncoder& coder, ViewContexts& contexts, const Texture& source,
                      const ViewReferences& references, int qp, SpeedPreset preset, const Workers& workers) {
  constexpr int kFirstUnseenClass = 2;
  ViewModel model(references, hybrid::step_in_16ths(static_cast<int>(code_raw_bits(coder, qp, kQpBits))));
  BlockSearch search(source, model, contexts, preset);
  ViewSyntax syntax(coder, contexts, model);
  CostEstimator holes;
  std::vector<Block> blocks;
  for (int y = 0; y < model.size().height; y += kLargestBlock) {
    for (int x = 0; x < model.size().width; x += kLargestBlock) {
      blocks.clear();
      search.choose({x, y, kLargestBlock}, {}, blocks);
      for (Block& block : blocks) {
        if (model.hole_class(block.square) >= kFirstUnseenClass) ViewSyntax(holes, contexts, model).code_block(block);
      }
      Block* next = blocks.data();
      write_square(syntax, model, {x, y, kLargestBlock}, next);
    }
  }
  code_smoothing(
      coder, smooth_towards(search.source_luma(), model.plane(0), model.step(), preset, model.coded_cells(), workers));
  return {model.picture(), holes.cost};
}

}  // namespace mvd::warpstack
