// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/belief_propagation.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/codecs/wynerziv/belief_propagation.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#ifndef MVD_BELIEF_LIMITS
#define MVD_BELIEF_LIMITS
namespace mvd::wynerziv {
namespace {

// No leaning is 0, so a product can be divided by it; and no message is certain.
constexpr float kLeastLeaning = 1e-4F;
constexpr float kSurestLeaning = 1 - 2e-6F;

}  // namespace
}  // namespace mvd::wynerziv
#endif

HWY_BEFORE_NAMESPACE();
namespace mvd::wynerziv::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void lean_vectors(float* odds, const float* messages, size_t count) {
  const hn::ScalableTag<float> d;
  size_t i = 0;
  for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
    const auto all = hn::LoadU(d, odds + i);
    const auto own = hn::LoadU(d, messages + i);
    const auto leaning = (all - own) / (all + own);
    hn::StoreU(hn::CopySign(hn::Max(hn::Abs(leaning), hn::Set(d, kLeastLeaning)), leaning), d, odds + i);
  }
  lean_plain(odds + i, messages + i, count - i);
}

void answer_vectors(float* leanings, const float* products, float* messages, size_t count) {
  const hn::ScalableTag<float> d;
  const auto one = hn::Set(d, 1);
  size_t i = 0;
  for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
    const auto others = hn::Clamp(hn::LoadU(d, products + i) / hn::LoadU(d, leanings + i), hn::Set(d, -kSurestLeaning),
                                  hn::Set(d, kSurestLeaning));
    const auto message = (one + others) / (one - others);
    hn::StoreU(message / hn::LoadU(d, messages + i), d, leanings + i);
    hn::StoreU(message, d, messages + i);
  }
  answer_plain(leanings + i, products + i, messages + i, count - i);
}

}  // namespace mvd::wynerziv::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mvd::wynerziv {

HWY_EXPORT(lean_vectors);
HWY_EXPORT(answer_vectors);

void lean(float* odds, const float* messages, size_t count) {
  HWY_DYNAMIC_DISPATCH(lean_vectors)(odds, messages, count);
}

void answer(float* leanings, const float* products, float* messages, size_t count) {
  HWY_DYNAMIC_DISPATCH(answer_vectors)(leanings, products, messages, count);
}

void lean_plain(float* odds, const float* messages, size_t count) {
  for (size_t i = 0; i < count; ++i) {
    const float leaning = (odds[i] - messages[i]) / (odds[i] + messages[i]);
    odds[i] = std::copysign(std::max(std::abs(leaning), kLeastLeaning), leaning);
  }
}

void answer_plain(float* leanings, const float* products, float* messages, size_t count) {
  for (size_t i = 0; i < count; ++i) {
    const float others = std::clamp(products[i] / leanings[i], -kSurestLeaning, kSurestLeaning);
    const float message = (1 + others) / (1 - others);
    leanings[i] = message / messages[i];
    messages[i] = message;
  }
}

BeliefPropagation::BeliefPropagation(const SyndromeCode& code, std::vector<float> odds)
    : code_(code), prior_(std::move(odds)) {
  restart();
}

void BeliefPropagation::restart() {
  odds_.assign(prior_.begin(), prior_.end());
  messages_.assign(code_.edges().size(), 1);
}

Bytes BeliefPropagation::bits() const {
  Bytes bits(odds_.size());
  std::ranges::transform(odds_, bits.begin(), [](double odds) { return odds < 1; });
  return bits;
}

void BeliefPropagation::set_checks(ByteSpan syndrome) {
  checks_.clear();
  for (size_t i = 0; i < syndrome.size(); ++i) checks_.push_back({code_.ends()[i], syndrome[i] != 0});
  std::ranges::sort(checks_, {}, &Check::end);
  for (size_t i = checks_.size(); i-- > 1;) checks_[i].odd ^= checks_[i - 1].odd;
}

void BeliefPropagation::update(std::span<const Check> checks, uint32_t first_edge) {
  constexpr double kLongestOdds = 1e24;
  constexpr double kNegligible = 1e-20;
  const size_t count = checks.back().end - first_edge;
  leanings_.resize(std::max(leanings_.size(), count));
  products_.resize(leanings_.size());
  const uint32_t* bit_of = code_.edges().data() + first_edge;
  float* const leanings = leanings_.data();
  double* const odds = odds_.data();
#pragma GCC unroll 4
  for (size_t i = 0; i < count; ++i) leanings[i] = static_cast<float>(std::min(odds[bit_of[i]], kLongestOdds));
  lean(leanings, messages_.data() + first_edge, count);

  size_t start = 0;
  for (const Check& check : checks) {
    const size_t end = check.end - first_edge;
    double product = check.odd ? -1 : 1;
    size_t i = start;
    for (; i + 4 <= end; i += 4) product *= (leanings[i] * leanings[i + 1]) * (leanings[i + 2] * leanings[i + 3]);
    for (; i < end; ++i) product *= leanings[i];
    std::fill(products_.data() + start, products_.data() + end,
              std::abs(product) < kNegligible ? 0 : static_cast<float>(product));
    start = end;
  }

  answer(leanings, products_.data(), messages_.data() + first_edge, count);
#pragma GCC unroll 4
  for (size_t i = 0; i < count; ++i) odds[bit_of[i]] *= leanings[i];
}

size_t BeliefPropagation::unmet_checks() const {
  const Bytes guess = bits();
  const uint32_t* bit_of = code_.edges().data();
  size_t unmet = 0;
  uint32_t edge = 0;
  for (const Check& check : checks_) {
    unsigned parity = check.odd;
#pragma GCC unroll 4
    for (; edge < check.end; ++edge) parity ^= guess[bit_of[edge]];
    unmet += parity;
  }
  return unmet;
}

bool BeliefPropagation::solve(ByteSpan syndrome, int patience) {
  // Later checks hear what earlier ones found in the same round, which about halves the rounds.
  constexpr uint32_t kBatchEdges = 1024;
  constexpr int kMostRoundsPerPatience = 12;
  set_checks(syndrome);
  size_t fewest = unmet_checks();
  for (int round = 0, idle = 0; fewest > 0 && idle < patience && round < kMostRoundsPerPatience * patience; ++round) {
    uint32_t first_edge = 0;
    for (size_t first = 0, last = 0; last < checks_.size(); ++last) {
      if (checks_[last].end - first_edge < kBatchEdges && last + 1 < checks_.size()) continue;
      update(std::span(checks_).subspan(first, last + 1 - first), first_edge);
      first = last + 1;
      first_edge = checks_[last].end;
    }
    const size_t unmet = unmet_checks();
    idle = unmet + unmet / 64 < fewest ? 0 : idle + 1;
    if (idle == 0) fewest = unmet;
  }
  return fewest == 0;
}

}  // namespace mvd::wynerziv
#endif
