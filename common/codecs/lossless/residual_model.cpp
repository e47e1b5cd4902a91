// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/residual_model.h"

namespace mvd::lossless {
namespace {

constexpr int kResidualFeatures = 64;
constexpr int kOne = ContextNetwork::kFeatureOne;
constexpr int kResidualTableBits = 18;

// Each is joined by the extra in the same place in set_contexts().
constexpr Templates kResidualTemplates({{{nearest(4), nearest(4)},
                                         {nearest(10)},
                                         {nearest(2)},
                                         {},
                                         {nearest(3)},
                                         {},
                                         {},
                                         {nearest(4)},
                                         {nearest(4)},
                                         {nearest(4)},
                                         {nearest(6, 5), nearest(6, 5)},
                                         {nearest(18)},
                                         {nearest(24)},
                                         {nearest(10, 13)},
                                         {nearest(3, 9, 5)},
                                         {nearest(14), nearest(8)}}});

}  // namespace

ResidualModel::ResidualModel()
    : network_({.features = kResidualFeatures,
                .table_bits = kResidualTableBits,
                .questions = DistanceCode::kQuestions,
                .selections = {3 * kRoughnesses, 64}}) {}

void ResidualModel::set_features(const Window& window, const Place& place, const Forecast& forecast, int32_t gain) {
  const int32_t centre = forecast.expected.centre;
  const auto level = [&](int lane) { return window.lanes[lane] < 0 ? centre : window.lanes[lane]; };
  const auto scaled = [&](int32_t sixteenths) {
    return static_cast<int16_t>(std::clamp<int64_t>(int64_t{sixteenths} * gain >> kFractionBits, -2 * kOne, 2 * kOne));
  };
  int16_t* feature = network_.features();
  kernels_->distances(window, {centre, place.warped ? centre : level(kFirstLane), level(kSecondLane)}, gain, feature);
  feature[kFirstLane] = scaled((level(kFirstLane) - centre) * kWhole);
  feature[kSecondLane] = scaled((level(kSecondLane) - centre) * kWhole);
  feature += kLanes;
  for (const int32_t error : forecast.errors) *feature++ = scaled(error * 2);
  *feature++ = static_cast<int16_t>((forecast.expected.fraction - kWhole / 4) * kOne / 2);
  *feature++ = static_cast<int16_t>((roughness_of(forecast.spread) - 5) * kOne / 4);
  *feature++ = static_cast<int16_t>((forecast.on_surface & nearest(4)) == nearest(4) ? 0 : kOne);
  *feature++ = static_cast<int16_t>(forecast.expected.side * kOne / 2);
  *feature = kOne;
}

std::array<int, 2> ResidualModel::set_contexts(const Window& window, const Place& place, const Forecast& forecast,
                                               int32_t gain) {
  const auto& lanes = window.lanes;
  const Expectation& expected = forecast.expected;
  const uint32_t upward = expected.side > 0;
  const LaneMask above = kernels_->above(window, expected.centre);
  const LaneMask below = ~kernels_->above(window, expected.centre - 1) & ~forecast.holes;
  const Sides sides = {upward ? above : below, upward ? below : above, ~kernels_->near(window, expected.centre, 1)};

  const auto distance = [&](int lane, int limit) -> uint32_t {
    return lanes[lane] < 0 ? 0 : std::clamp((lanes[lane] - expected.centre) * expected.side, -limit, limit) + 16;
  };
  const auto error = [&](int index) -> uint32_t { return std::clamp(forecast.errors[index] * gain >> 13, -7, 7) + 7; };
  // The shape of the first reference, whatever its level.
  const auto relief = [&](int32_t lowered) {
    return static_cast<uint32_t>((kernels_->above(window, lanes[kFirstLane] - lowered) & nearest(0, 9)) >> kFirstLane);
  };
  const auto runs = [&](int axis) { return static_cast<uint32_t>(place.runs[axis] << 8 | place.runs[axis + 2]); };
  const uint32_t fraction = expected.fraction;
  const uint32_t roughness = roughness_of(forecast.spread);
  const Templates::Column extras = {
      static_cast<uint32_t>(forecast.on_surface & nearest(4)) << 8 | roughness << 4 | fraction / 2,
      fraction / 4,
      distance(kFirstLane, 3) << 16 | distance(kSecondLane, 3) << 8 | fraction / 2,
      expected.centre << 3 | fraction / 3 << 1 | upward,
      place.column << 1 | upward,
      roughness << 16 | error(kWest) << 12 | error(kNorth) << 8 | error(kOwnErrors) << 4 | fraction,
      distance(kWest, 8) << 24 | distance(kNorth, 8) << 18 | distance(kNorthEast, 8) << 12 |
          distance(kNorthWest, 8) << 6 | fraction / 4,
      runs(0),
      runs(1),
      relief(0) << 10 | relief(1) << 1 | upward};
  kernels_->contexts(kResidualTemplates, sides, extras, kResidualTableBits, network_.places());

  const LaneMask reference =
      lanes[kFirstLane] < 0 ? 3 : (sides.above >> kFirstLane & 1) + 2 * (sides.below >> kFirstLane & 1);
  return {static_cast<int>(3 * roughness + fraction / 3),
          static_cast<int>(((above | below) & nearest(4)) * 4 + reference)};
}

template <class Coder>
int32_t ResidualModel::code(Coder& coder, const Window& window, const Place& place, const Forecast& forecast,
                            Candidates& candidates) {
  const int32_t gain = forecast.expected.side * (kOne * kWhole / std::max(2 * forecast.spread, kWhole));
  set_features(window, place, forecast, gain);
  const std::array<int, 2> selections = set_contexts(window, place, forecast, gain);
  network_.forward();
  const int32_t rank = distances_.code(
      coder, candidates, place, forecast.expected, forecast.spread,
      [&](int question) { return network_.predict(question, selections[0], selections[1]); },
      [&](bool yes) { network_.update(yes); });
  network_.learn();
  return rank;
}

template int32_t ResidualModel::code(BinaryEncoder&, const Window&, const Place&, const Forecast&, Candidates&);
template int32_t ResidualModel::code(BinaryDecoder&, const Window&, const Place&, const Forecast&, Candidates&);

}  // namespace mvd::lossless
