// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/entropy/mask_model.h"

#include <cstring>

#include "common/base/random.h"

namespace mvd {
namespace {

constexpr int kMargin = MaskWindow::kMargin;
constexpr int kRun = 8;
constexpr uint64_t kEveryByte = 0x0101010101010101;

// Where each table starts among the contexts.
constexpr uint32_t kTemplateTable = 0;
constexpr uint32_t kSmallTable = kTemplateTable + MaskWindow::kTemplates * 8;
constexpr uint32_t kCoreTable = kSmallTable + 128;
constexpr uint32_t kReferenceTable = kCoreTable + 9 * 1024;
constexpr uint32_t kWideTable = kReferenceTable + 8192;
constexpr int kHashBits = 14;
constexpr uint32_t kWidestTable = kWideTable + (1 << kHashBits);
constexpr uint32_t kHistoryTable = kWidestTable + (1 << kHashBits);
constexpr uint32_t kContexts = kHistoryTable + (1 << 11);

// The samples around one, a row a word, with the rightmost in bit 0.
struct Neighbours {
  uint32_t left = 0;                    // ends at x - 1
  std::array<uint32_t, 3> above{};      // end at x + 3
  std::array<uint32_t, 3> reference{};  // rows y - 1 to y + 1; end at x + 1
  bool has_reference = false;

  uint32_t nearest_ten() const { return (left & 3) | ((above[0] >> 1) & 31) << 2 | ((above[1] >> 2) & 7) << 7; }
  uint32_t reference_nine() const { return (reference[0] & 7) | (reference[1] & 7) << 3 | (reference[2] & 7) << 6; }
  uint32_t core() const {
    const uint32_t ahead = has_reference ? 1 + ((reference[1] & 3) | (reference[2] & 2) << 1) : 0;
    return kCoreTable + (ahead << 10 | nearest_ten());
  }
  uint32_t by_template(int index) const {
    constexpr std::array<int, MaskWindow::kTemplates> kThirdBit = {2, 4, 1, 3};
    return kTemplateTable + index * 8 +
           ((left & 1) | ((above[0] >> 2) & 2) | ((above[0] >> kThirdBit[index]) & 1) << 2);
  }
  bool calm() const {
    const uint32_t all = 0 - (left & 1);
    return nearest_ten() == (all & 1023) && (!has_reference || reference_nine() == (all & 511));
  }
  uint8_t likely() const { return (left & 1) + ((above[0] >> 3) & 1) + ((above[0] >> 2) & 1) >= 2; }
};

// Whether the samples from x - kMargin to x + kRun + kMargin all equal the bytes of `word`.
bool is_level(const uint8_t* at, uint64_t word) {
  std::array<uint64_t, 2> words{};
  std::memcpy(words.data(), at - kMargin, sizeof words);
  return words[0] == word && words[1] == word;
}

// Goes through a mask in coding order. sample(neighbours, x, y, bit) gives each wanted sample's value, and
// run(value, same) whether a stretch in calm surroundings is all of that value.
template <bool HasReference, class Sample, class Run>
void scan_rows(const MaskWindow& window, Sample sample, Run run) {
  const int width = window.mask.width();
  const ptrdiff_t stride = window.mask.stride();
  const ptrdiff_t reference_stride = window.reference.stride();
  for (int y = 0; y < window.mask.height(); ++y) {
    uint8_t* row = window.mask.row(y);
    const uint8_t* reference = HasReference ? window.reference.row(y) : nullptr;
    const uint8_t* wanted = window.wanted.empty() ? nullptr : window.wanted.row(y);
    Neighbours around{.has_reference = HasReference};
    for (int x = -kMargin; x < 0; ++x) around.left = around.left << 1 | row[x];
    for (int i = 0; i < 3; ++i) {
      for (int x = -3; x < 3; ++x) around.above[i] = around.above[i] << 1 | row[x - (i + 1) * stride];
      if constexpr (HasReference) {
        around.reference[i] = reference[(i - 1) * reference_stride - 1] << 1 | reference[(i - 1) * reference_stride];
      }
    }
    for (int x = 0; x < width;) {
      const uint8_t value = around.left & 1;
      const uint64_t word = value * kEveryByte;
      bool level = x + kRun <= width && is_level(row + x - stride, word) && is_level(row + x - 2 * stride, word);
      if constexpr (HasReference) {
        level = level && is_level(reference + x, word) && is_level(reference + x + reference_stride, word);
      }
      if (level) {
        uint64_t samples = 0;
        uint64_t cared = ~uint64_t{0};
        std::memcpy(&samples, row + x, kRun);
        if (wanted) std::memcpy(&cared, wanted + x, kRun);
        if (cared == 0 || run(value, ((samples ^ word) & cared) == 0)) {
          std::memset(row + x, value, kRun);
          around.left = 0U - value;
          around.above.fill(around.left);
          if constexpr (HasReference) around.reference.fill(around.left);
          x += kRun;
          continue;
        }
      }
      for (const int end = std::min(x + kRun, width); x < end; ++x) {
        for (int i = 0; i < 3; ++i) {
          around.above[i] = around.above[i] << 1 | row[x + 3 - (i + 1) * stride];
          if constexpr (HasReference) {
            around.reference[i] = around.reference[i] << 1 | reference[x + 1 + (i - 1) * reference_stride];
          }
        }
        row[x] = wanted && !wanted[x] ? around.likely() : sample(around, x, y, row[x] != 0, level);
        around.left = around.left << 1 | row[x];
      }
    }
    std::memset(row + width, row[width - 1], kMargin);
  }
}

template <class Sample, class Run>
void scan(const MaskWindow& window, Sample sample, Run run) {
  window.reference.empty() ? scan_rows<false>(window, sample, run) : scan_rows<true>(window, sample, run);
}

uint32_t hashed(uint32_t pattern) {
  return (pattern * 0x9e3779b1U) >> (32 - kHashBits);
}

// Discs of all sizes, overlaid by exclusive or. `drift` moves each by up to that many quarter samples.
Plane<uint8_t> draw_discs(Size size, uint64_t seed, int drift) {
  constexpr int kDiscs = 14;
  const Plane<uint8_t> plane(size);
  Random random(seed);
  for (int disc = 0; disc < kDiscs; ++disc) {
    const int64_t radius = (24 + random.below(24)) << (disc % 7);
    const int64_t offset_x = random.below(2 * static_cast<int>(radius)) - radius;
    const int64_t offset_y = random.below(2) ? radius - std::abs(offset_x) / 2 : std::abs(offset_x) / 2 - radius;
    const int64_t centre_x = random.below(4 * size.width) + offset_x + drift * (random.below(3) - 1);
    const int64_t centre_y = random.below(4 * size.height) + offset_y + drift * (random.below(3) - 1);
    for (int64_t y = 0; y < size.height; ++y) {
      const int64_t room = radius * radius - (4 * y - centre_y) * (4 * y - centre_y);
      uint8_t* row = plane.row(static_cast<int>(y));
      for (int64_t x = 0; room > 0 && x < size.width; ++x) row[x] ^= (4 * x - centre_x) * (4 * x - centre_x) < room;
    }
  }
  return plane;
}

}  // namespace

MaskModel::MaskModel(Untrained) : contexts_(kContexts), mixers_(2 * 9, Mixer<kInputs>(15000)) {}

MaskModel::MaskModel() : MaskModel(pretrained()) {}

// A small mask is over before a blank model has learnt anything, so every model starts from one that has coded a few
// drawn discs. They are drawn in integers from fixed seeds, so both ends get the same model and no table is stored.
const MaskModel& MaskModel::pretrained() {
  static const MaskModel model = [] {
    constexpr int kExamples = 16;
    constexpr int kSide = 128;
    constexpr int kMostCount = 12;
    constexpr uint32_t kLeastChance = 400;
    constexpr Size kPadded = {kSide + 2 * kMargin, kSide + 2 * kMargin};
    MaskModel trained{Untrained{}};
    BinaryCounter counter;
    for (int example = 0; example < kExamples; ++example) {
      const Plane<uint8_t> mask = draw_discs(kPadded, example, 0);
      const Plane<uint8_t> moved = example % 2 ? draw_discs(kPadded, example, 2 + example / 3) : Plane<uint8_t>();
      trained.code(counter, {mask.window(kMargin, kMargin, {kSide, kSide}),
                             moved.empty() ? MaskView() : moved.window(kMargin, kMargin, {kSide, kSide}),
                             {},
                             example / 2 % MaskWindow::kTemplates});
    }
    // Real outlines are rougher, so the examples must be easy to unlearn.
    for (Context& context : trained.contexts_) {
      context = {std::clamp(context.probability(), kLeastChance, kProbabilityOne - kLeastChance),
                 std::min(context.count(), kMostCount)};
    }
    trained.calm_runs_ = {};
    trained.calm_samples_ = {};
    return trained;
  }();
  return model;
}

template <class Coder>
void MaskModel::code(Coder& coder, const MaskWindow& window) {
  constexpr int kLearningRate = 20;
  const int guided = !window.reference.empty();
  const PlaneView<const uint8_t> history = window.history;
  const auto sample = [&](const Neighbours& around, int x, int y, bool bit, bool run_failed) {
    if (around.calm()) {
      const bool value = around.left & 1;
      if (!history.empty()) {
        const int contrary = history.at(x, y) ^ (value ? UINT8_MAX : 0);
        auto& model = calm_histories_[2 * run_failed + value][std::bit_width(static_cast<unsigned>(contrary) / 4)];
        return value != code_bit(coder, model, bit != value);
      }
      return value != code_bit(coder, calm_samples_[4 * run_failed + 2 * guided + value], bit != value);
    }
    const uint32_t four = (around.left & 1) | ((around.above[0] >> 2) & 7) << 1;
    const uint32_t wide = (around.left & 7) | (around.above[0] & 127) << 3 | ((around.above[1] >> 1) & 31) << 10;
    const uint32_t widest = (around.left & 15) | (around.above[0] & 127) << 4 | (around.above[1] & 127) << 11 |
                            ((around.above[2] >> 1) & 31) << 18;
    const std::array<uint32_t, kInputs - 1> chosen = {
        history.empty() ? around.by_template(window.adaptive_template)
                        : kHistoryTable + (history.at(x, y) >> 5 << 8 | history.at(x + 1, y) >> 6 << 6 |
                                           history.at(x, y + 1) >> 6 << 4 | four),
        kSmallTable + (four | (around.left & 2) << 3 | (around.above[1] & 8) << 2 | (around.above[0] & 2) << 5),
        around.core(),
        kReferenceTable +
            (guided ? around.reference_nine() << 4 | four : around.nearest_ten() << 3 | (around.above[2] >> 2 & 7)),
        kWideTable + hashed(wide),
        kWidestTable + hashed(guided ? 1U << 24 | around.reference_nine() << 10 | around.nearest_ten() : widest)};
    Mixer<kInputs>::Logits logits;
    for (size_t i = 0; i < chosen.size(); ++i) logits[i] = stretch(contexts_[chosen[i]].probability());
    logits.back() = around.left & 1 ? kLogitOne / 2 : -kLogitOne / 2;
    const auto experience = [&](size_t i) {
      const int count = contexts_[chosen[i]].count();
      return (count > 1) + (count > 14);
    };
    Mixer<kInputs>& mixer = mixers_[9 * guided + 3 * experience(4) + experience(5)];
    const uint32_t probability = squash(mixer.mix(logits));
    bit = coder.code(bit, probability);
    mixer.update(logits, probability, bit, kLearningRate);
    for (const uint32_t index : chosen) contexts_[index].update(bit);
    return bit;
  };
  scan(window, sample, [&](int value, bool same) { return code_bit(coder, calm_runs_[2 * guided + value], same); });
}

template void MaskModel::code(BinaryEncoder&, const MaskWindow&);
template void MaskModel::code(BinaryDecoder&, const MaskWindow&);
template void MaskModel::code(BinaryCounter&, const MaskWindow&);

namespace {

// What the estimates charge in calm surroundings.
constexpr int kCalmCost = 4;
constexpr int kSurpriseCost = 9 * kCostPerBit;

}  // namespace

int64_t MaskModel::estimate(const MaskWindow& window) const {
  int64_t cost = 0;
  const auto sample = [&](const Neighbours& around, int /*x*/, int /*y*/, bool bit, bool /*run_failed*/) {
    cost += !around.calm() ? contexts_[around.core()].cost(bit) : bit == (around.left & 1) ? kCalmCost : kSurpriseCost;
    return bit;
  };
  scan(window, sample, [&](int /*value*/, bool same) {
    cost += same * kRun * kCalmCost;
    return same;
  });
  return cost;
}

int64_t MaskModel::simplify(const MaskWindow& window, PlaneView<const int32_t> penalties, int passes) const {
  constexpr int kStride = 64 + 2 * kMargin;
  constexpr int32_t kHopeless = 16 * kCostPerBit;
  // Where the samples lie that have a given one as bit 0, 1, ... of their nearest ten.
  constexpr std::array<int, 10> kFollowers = {1,           2,           kStride - 2,     kStride - 1, kStride,
                                              kStride + 1, kStride + 2, 2 * kStride - 1, 2 * kStride, 2 * kStride + 1};
  constexpr uint16_t kAbsent = 0x8000;
  const Size size = window.mask.size();
  // By sample: its core context times two, plus its value.
  std::array<uint16_t, kStride * 68> states;
  std::fill_n(states.begin(), kStride * (size.height + 3), kAbsent);
  const auto note = [&](const Neighbours& around, int x, int y, bool bit, bool /*run_failed*/) {
    states[y * kStride + x + kMargin] = static_cast<uint16_t>((around.core() - kCoreTable) << 1 | bit);
    return bit;
  };
  scan(window, note, [](int /*value*/, bool /*same*/) { return false; });
  const auto cost = [&](uint32_t state) {
    if (state & kAbsent) return 0;
    const uint32_t context = state >> 1;
    const bool ones = context == 1023 || context == 9 * 1024 - 1;
    if (ones || context == 0 || context == 1024) return ones == (state & 1) ? kCalmCost : kSurpriseCost;
    return contexts_[kCoreTable + context].cost(state & 1);
  };
  // Flips one sample, and gives the change in cost.
  const auto flip = [&](int x, int y) {
    uint16_t* state = &states[y * kStride + x + kMargin];
    int change = (*state & 1 ? -penalties.at(x, y) : penalties.at(x, y)) + cost(*state ^ 1) - cost(*state);
    *state ^= 1;
    for (size_t i = 0; i < kFollowers.size(); ++i) {
      uint16_t& follower = state[kFollowers[i]];
      change += cost(follower ^ (2 << i)) - cost(follower);
      follower ^= 2 << i;
    }
    window.mask.at(x, y) ^= 1;
    return change;
  };
  const auto may_flip = [&](int x, int y) {
    if (x >= size.width || y >= size.height || states[y * kStride + x + kMargin] & kAbsent) return false;
    return (window.mask.at(x, y) ? -penalties.at(x, y) : penalties.at(x, y)) < kHopeless;
  };
  const bool in_pairs = passes > 1;
  for (bool changed = true; changed && passes-- > 0;) {
    changed = false;
    for (int y = 0; y < size.height; ++y) {
      const uint8_t* row = window.mask.row(y);
      const uint8_t* above = window.mask.row(y - 1);
      const uint8_t* below = window.mask.row(std::min(y + 1, size.height - 1));
      for (int x = 0; x < size.width; ++x) {
        const uint8_t value = row[x];
        if (x % kRun == 0 && x + kRun <= size.width && is_level(row + x, value * kEveryByte) &&
            is_level(above + x, value * kEveryByte) && is_level(below + x, value * kEveryByte)) {
          x += kRun - 1;
          continue;
        }
        if ((row[x - 1] + row[x + 1] + above[x] + below[x] == 4 * value) || !may_flip(x, y)) continue;
        // Alone, or with the next sample along or below: one flip often pays only with another.
        const int alone = flip(x, y);
        bool kept = alone < 0;
        for (int down = 0; in_pairs && down < 2 && !kept && alone < kHopeless / 2; ++down) {
          const int u = x + 1 - down;
          const int v = y + down;
          if (!may_flip(u, v) || window.mask.at(u, v) != value) continue;
          kept = alone + flip(u, v) < 0;
          if (!kept) flip(u, v);
        }
        if (!kept) flip(x, y);
        changed |= kept;
      }
    }
  }
  return estimate(window);
}

std::array<int64_t, MaskWindow::kTemplates> MaskModel::template_costs(const MaskWindow& window) const {
  std::array<int64_t, MaskWindow::kTemplates> costs{};
  const auto sample = [&](const Neighbours& around, int /*x*/, int /*y*/, bool bit, bool /*run_failed*/) {
    if (around.calm()) return bit;
    for (int i = 0; i < MaskWindow::kTemplates; ++i) costs[i] += contexts_[around.by_template(i)].cost(bit);
    return bit;
  };
  scan(window, sample, [](int /*value*/, bool same) { return same; });
  return costs;
}

}  // namespace mvd
