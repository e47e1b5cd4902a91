// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/progressive.h"

#include <utility>

#include "common/codecs/lossless/template_search.h"
#include "common/entropy/bit_model.h"

namespace mvd::lossless {
namespace {

constexpr int kLaneBits = 6;
constexpr int kLengthBits = 4;
constexpr int kPlaneCountBits = 4;
constexpr int kLayerTableBits = 16;
static_assert(kLongestTemplate < 1 << kLengthBits);

// While the holes are coded, a middle says only this.
constexpr int32_t kReadingMark = 0;
constexpr int32_t kUndecided = 1;
constexpr int32_t kHoleMark = 2;

Plane<int32_t> with_margin(Size size, int32_t value) {
  const Plane<int32_t> padded({size.width + 2 * kReach, size.height + 2 * kReach}, kAbsent);
  const PlaneView<int32_t> inner = padded.window(kReach, kReach, size);
  inner.fill(value);
  return {inner, padded.owner()};
}

Plane<int32_t> copy_with_margin(const PlaneView<const int32_t>& middles) {
  Plane<int32_t> copy = with_margin(middles.size(), kAbsent);
  copy_samples(middles, copy);
  return copy;
}

template <class From, class To, class Change>
void map_samples(const PlaneView<From>& from, const PlaneView<To>& to, Change change) {
  for (int y = 0; y < from.height(); ++y) std::transform(from.row(y), from.row(y) + from.width(), to.row(y), change);
}

// 0 if the lanes disagree. Otherwise the bit is all but known, and this is a small context for it.
int unanimity(LaneMask ones, LaneMask zeros) {
  constexpr LaneMask kVoters = nearest(kOwnLanes, 9);
  if (!(zeros & kVoters) && (ones & nearest(4)) == nearest(4))
    return 1 + 2 * !(ones & nearest(0, 1)) + 4 * (zeros != 0);
  if (!(ones & kVoters) && (zeros & nearest(4)) == nearest(4))
    return 2 + 2 * !(zeros & nearest(0, 1)) + 4 * (ones != 0);
  return 0;
}

size_t most_evidence(SpeedPreset preset) {
  return preset == SpeedPreset::Fast ? 8'000 : 40'000;
}

// Gives the lanes of the template, and of each of its beginnings.
template <class Coder>
std::vector<LaneMask> code_template(Coder& coder, std::vector<int> lanes) {
  lanes.resize(code_raw_bits(coder, lanes.size(), kLengthBits));
  std::vector<LaneMask> beginnings = {0};
  for (const int given : lanes) {
    const uint32_t lane = code_raw_bits(coder, given, kLaneBits);
    require(lane < kLanes, Fault::Damaged, "a template reaches out of its window");
    beginnings.push_back(beginnings.back() | LaneMask{1} << lane);
  }
  return beginnings;
}

}  // namespace

ProgressiveMap::ProgressiveMap(Size size, int bits) : size_(size), bits_(bits) {}

ProgressiveMap::ProgressiveMap(const DepthMap& original, std::optional<uint16_t> hole, SpeedPreset preset)
    : original_(original.samples), size_(original.size()), bits_(original.bits), preset_(preset) {
  uint32_t all = 1;
  for (int y = 0; y < size_.height; ++y) {
    for (int x = 0; x < size_.width; ++x) {
      if (original_.at(x, y) == hole) {
        hole_ = hole;
      } else {
        all |= original_.at(x, y);
      }
    }
  }
  planes_left_ = static_cast<int>(std::bit_width(all));
}

// Asks answer(x, ones, zeros, truth) for each sample's Gray bit, and narrows its middle. The window's second
// reference is this map as the planes above left it, so that it reaches the samples that follow.
template <class Answer>
void ProgressiveMap::scan(const PlaneView<int32_t>& middles, const PlaneView<const int32_t>& warped, bool of_holes,
                          Answer answer) const {
  const WindowKernels& kernels = window_kernels();
  const Plane<int32_t> before = copy_with_margin(middles);
  const int32_t step = of_holes ? 1 : 1 << (planes_left_ - 1);
  Window window;
  for (int y = 0; y < size_.height; ++y) {
    std::array<const int32_t*, kLanes> sources;
    for (int lane = 0; lane < kLanes; ++lane) {
      const PlaneView<const int32_t> from = lane < kFirstLane ? middles : lane < kSecondLane ? warped : before;
      sources[lane] = from.row(y + kOffsets[lane].y) + kOffsets[lane].x;
    }
    for (int x = 0; x < size_.width; ++x) {
      int32_t& middle = middles.at(x, y);
      if (middle < 0) continue;
      gather<nearest(kOwnLanes, kSecondLane - kFirstLane, kLanes - kSecondLane)>(sources, x, window);
      const LaneMask above = kernels.above(window, middle);
      const LaneMask below = kernels.above(window, -1) & ~kernels.above(window, middle - 1);
      const bool upper =
          !original_.empty() && (of_holes ? original_.at(x, y) == hole_ : 2 * original_.at(x, y) > middle);
      // The Gray code runs backward wherever the bit above is one.
      const bool mirrored = !of_holes && (middle >> (planes_left_ + 1) & 1);
      const bool bit = answer(x, mirrored ? below : above, mirrored ? above : below, upper != mirrored);
      middle += bit != mirrored ? step : -step;
    }
  }
}

template <class Coder>
void ProgressiveMap::code_plane(Coder& coder, const PlaneView<const int32_t>& warped, bool of_holes) {
  std::vector<int> lanes;
  if constexpr (!Coder::kReads) {
    // An even sample of the bits that are in doubt: it is thinned by half whenever it is full.
    std::vector<Evidence> evidence;
    size_t seen = 0;
    size_t spacing = 1;
    scan(copy_with_margin(middles_), warped, of_holes, [&](int /*x*/, LaneMask ones, LaneMask zeros, bool bit) {
      if (!unanimity(ones, zeros) && (seen++ & (spacing - 1)) == 0) evidence.push_back({ones, zeros, bit});
      if (evidence.size() == most_evidence(preset_)) {
        for (size_t i = 0; 2 * i < evidence.size(); ++i) evidence[i] = evidence[2 * i];
        evidence.resize(evidence.size() / 2);
        spacing *= 2;
      }
      return bit;
    });
    lanes = choose_template(evidence);
  }
  const std::vector<LaneMask> beginnings = code_template(coder, lanes);
  if (mixer_) mixer_->use_template(beginnings);

  const LaneMask chosen = beginnings.back();
  const int kind = of_holes ? ShapeModel::kKinds - 1 : std::min(planes_left_ - 1, 3);
  std::array<AdaptiveBit<1023>, 9> foregone;
  std::vector<AdaptiveBit<1023>> counters(mixer_ ? 0 : 1 << kLayerTableBits);
  scan(middles_, warped, of_holes, [&](int x, LaneMask ones, LaneMask zeros, bool bit) {
    if (const int context = unanimity(ones, zeros)) return code_bit(coder, foregone[context], bit);
    if (!mixer_) {
      const uint64_t hash = (ones & chosen) * 0x9e3779b97f4a7c15ULL + (zeros & chosen) * 0xc2b2ae3d27d4eb4fULL;
      return code_bit(coder, counters[hash >> (64 - kLayerTableBits)], bit);
    }
    // The mixer learns twice as fast if it always sees the nearest lane that speaks as a one.
    const bool flipped = std::countr_zero(zeros) < std::countr_zero(ones);
    const uint32_t chance =
        flipped ? mixer_->predict(zeros, ones, kind, x, 0) : mixer_->predict(ones, zeros, kind, x, 0);
    const bool coded = coder.code(bit != flipped, chance);
    mixer_->update(coded);
    return coded != flipped;
  });
}

template <class Coder>
void ProgressiveMap::code_layer(Coder& coder, const PlaneView<const uint16_t>& warped) {
  const Plane<int32_t> reference = with_margin(size_, kAbsent);
  if (!std::exchange(started_, true)) {
    planes_left_ = 1 + static_cast<int>(code_raw_bits(coder, planes_left_ - 1, kPlaneCountBits));
    require(planes_left_ <= bits_, Fault::Damaged, "a map has more planes than bits");
    if (code_raw_bits(coder, preset_ == SpeedPreset::Best, 1)) mixer_ = std::make_unique<ShapeModel>();
    middles_ = with_margin(size_, kUndecided);
    if (code_raw_bits(coder, hole_.has_value(), 1)) {
      hole_ = static_cast<uint16_t>(code_raw_bits(coder, hole_.value_or(0), bits_));
      map_samples(warped, reference, [&](uint16_t value) { return value == hole_ ? kHoleMark : kReadingMark; });
      code_plane(coder, reference, true);
    }
    map_samples(middles_, middles_,
                [&](int32_t middle) { return middle == kHoleMark ? kAbsent : (1 << planes_left_) - 1; });
  }
  map_samples(warped, reference, [&](uint16_t value) { return value == hole_ || value == 0 ? kAbsent : 2 * value; });
  code_plane(coder, reference, false);
  --planes_left_;
}

void ProgressiveMap::encode_layer(const PlaneView<const uint16_t>& warped, ByteWriter& out) {
  BinaryEncoder coder;
  code_layer(coder, warped);
  out.raw(coder.finish());
}

void ProgressiveMap::decode_layer(const PlaneView<const uint16_t>& warped, ByteReader& in) {
  BinaryDecoder coder(in.rest());
  code_layer(coder, warped);
}

Plane<const uint16_t> ProgressiveMap::samples() const {
  const auto samples = Plane<uint16_t>::uninitialised(size_);
  map_samples(middles_, samples, [&](int32_t middle) {
    if (middle < 0) return hole_.value_or(0);
    // Of the two values in the middle, the upper, unless that is the hole.
    const auto upper = static_cast<uint16_t>((middle + 1) / 2);
    return upper == hole_ ? static_cast<uint16_t>(middle / 2) : upper;
  });
  return samples;
}

}  // namespace mvd::lossless
