// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/entropy/context_network.h"

#include <cstdlib>

#include "common/base/random.h"

namespace mvd {
namespace {

constexpr int kWeightBits = 20;
// The hidden layer starts from random weights up to this size, so that its units learn different things.
constexpr int kLayerSpread = 4096;
// An answer that was all but foreseen teaches the weights too little to be worth the time.
constexpr int kLeastError = 128;
// All start fast, since a model lives for one key interval. A selection's weights only correct the question's own, and
// move more slowly; the layer has the most to learn, and fades last.
constexpr RateSchedule::Rates kQuestionRates = {22, 130, 12};
constexpr RateSchedule::Rates kSelectionRates = {12, 45, 12};
constexpr RateSchedule::Rates kLayerRates = {40, 200, 16};

}  // namespace

ContextNetwork::ContextNetwork(const Design& design)
    : design_(design),
      layer_(static_cast<size_t>(design.features) * kUnits),
      mixer_schedules_(static_cast<size_t>(design.questions) * (1 + design.selections[0] + design.selections[1])),
      slots_((size_t{1} << design.table_bits) + design.questions, kFreshSlot) {
  Random random(1);
  for (int16_t& weight : layer_) weight = static_cast<int16_t>(random.below(2 * kLayerSpread + 1) - kLayerSpread);
  mixers_.resize(mixer_schedules_.size() * kInputs);
  for (int question = 0; question < design.questions; ++question) {
    int32_t* weights = &mixers_[static_cast<size_t>(question) * kInputs + kUnits];
    const int32_t share = (1 << kWeightBits) / kContexts;
    std::fill_n(std::fill_n(weights, kContexts, share / 2), kContexts, 2 * share);
  }
}

uint32_t ContextNetwork::predict(int question, int first_selection, int second_selection) {
  question_ = question;
  chosen_ = {question, (1 + first_selection) * design_.questions + question,
             (1 + design_.selections[0] + second_selection) * design_.questions + question};
  for (size_t set = 0; set < sets_.size(); ++set) {
    sets_[set] = &mixers_[static_cast<size_t>(chosen_[set]) * kInputs];
  }
  kernels_->read_slots(slots(), &inputs_[kUnits]);
  chance_ = squash(kernels_->weigh(sets_, inputs_.data(), kInputs) >> (kWeightBits - kSpareWeightBits));
  return chance_;
}

void ContextNetwork::update(bool yes) {
  const int error = (yes ? static_cast<int>(kProbabilityOne) : 0) - static_cast<int>(chance_);
  dither_ = dither_ * 1664525 + 1013904223;
  kernels_->update_slots(slots(), error, dither_);
  if (std::abs(error) < kLeastError) return;
  kernels_->backpropagate(sets_, kUnits, error >> 4, gradients_.data());
  has_gradients_ = true;
  const auto step = [&](int set, RateSchedule::Rates rates) {
    return error * mixer_schedules_[chosen_[set]].next(rates) >> 12;
  };
  kernels_->adjust(sets_, inputs_.data(), kInputs,
                   {step(0, kQuestionRates), step(1, kSelectionRates), step(2, kSelectionRates)});
}

void ContextNetwork::learn() {
  if (!has_gradients_) return;
  has_gradients_ = false;
  kernels_->train(layer_.data(), features_.data(), design_.features, inputs_.data(), gradients_.data(), kUnits,
                  layer_schedule_.next(kLayerRates));
}

}  // namespace mvd
