// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/pyramid.h"

#include <cstring>

#include "common/base/margin.h"
#include "common/codecs/wynerziv/kernels.h"
#include "common/entropy/bit_model.h"

namespace mvd::wynerziv {
namespace {

using Model = AdaptiveBit<96>;

// A grid has a margin, so that every sample has its neighbours.
constexpr int kMargin = 2;

// Rows can be written up to `widest` samples long.
Levels blank_grid(Size size, int widest) {
  return with_room_for_margin<kMargin, int16_t>({widest, size.height}).cropped(size);
}

struct ResidualModels {
  Model negative;
  std::array<Model, 3> larger;
};

// What a sample is told from. It lies in a line of new samples, between two known lines.
struct Surroundings {
  const int16_t* first;
  const int16_t* second;
  // From a sample of those lines to the next.
  ptrdiff_t along;
  // The new sample before this one.
  int previous;
};

struct Prediction {
  int value;
  // Of the bit that says whether it is corrected.
  int context;
  // Where a correction of the mean is likelier to go.
  int leaning;
};

template <class Coder>
class PyramidCoder {
 public:
  // `source` is empty for a decoder. The places of outliers have a coder of their own, which a decoder reads ahead.
  PyramidCoder(Coder& samples, Coder& places, const PlaneView<const int16_t>& source, int step)
      : coder_(samples), places_(places), source_(source), finest_step_(step) {}

  Levels code(Size size) {
    const int octaves = static_cast<int>(std::bit_width(static_cast<unsigned>(std::max(size.width, size.height) - 1)));
    Levels grid = blank_grid({1, 1}, 1);
    grid.row(0)[0] = static_cast<int16_t>(code_raw_bits(coder_, Coder::kReads ? 0 : source_.at(0, 0), 10));
    fill_margin<kMargin>(grid);
    for (int octave = octaves; octave-- > 0;) {
      grid = with_columns(grid, ((size.width - 1) >> octave) + 1, octave);
      grid = with_rows(grid, ((size.height - 1) >> octave) + 1, octave);
    }
    return grid;
  }

 private:
  // Pass 0 is the last. An earlier sample has more that are interpolated from it, and so a finer step.
  void start_pass(int pass, Size added) {
    // In 256ths. These and the shares below gave the least bytes at equal error on sensors' depth.
    constexpr std::array kStepShares = {256, 194, 147, 112, 85, 64, 49, 37, 28, 23};
    step_ = std::max(1, finest_step_ * kStepShares[std::min<size_t>(pass, kStepShares.size() - 1)] / 256);
    edge_ = std::max(1, step_ * (15 + 3 * pass) / 20);
    outlier_ = std::max(1, step_ * 17 / 20);
    rate_weight_ = step_ * step_ * 3 / 25;
    kind_ = pass < 2 ? pass : 2 + pass % 2;
    marks_.assign(added.width + sizeof(uint64_t) + 1, 0);
    marks_below_ = marks_;
    targets_.resize(added.width);
    place_ = 0;
    last_outlier_ = -1;
    if constexpr (Coder::kReads) code_outlier(0);
  }

  // -1 ends a pass.
  void code_outlier(int64_t place) {
    constexpr uint32_t kFar = NumberModel::kLargest;
    int64_t left = place < 0 ? 0 : place - last_outlier_;
    uint32_t part = kFar;
    for (int parts = 0; part == kFar; ++parts, left -= part) {
      require(parts < 256, Fault::Damaged, "an outlier lies beyond its picture");
      part = code_number(places_, gaps_[kind_ > 1], static_cast<uint32_t>(std::clamp<int64_t>(left, 0, kFar)));
      last_outlier_ += part;
    }
  }

  Levels with_columns(const Levels& known, int width, int octave) {
    const Size added = {width / 2, known.size().height};
    const Levels result = blank_grid({width, added.height}, width + 1);
    start_pass(2 * octave + 1, added);
    std::vector<int16_t> line(known.size().width);
    std::vector<int16_t> above(known.size().width);
    for (int y = 0; y < added.height; ++y) {
      const int16_t* row = known.row(y);
      gather_targets(1 << octave, 2 << octave, y << (octave + 1), added.width);
      code_line<true>(row, row + 1, known.stride(), added.width, line.data(), y > 0 ? above.data() : line.data());
      kernels().interleave(row, line.data(), known.size().width, result.row(y));
      std::swap(line, above);
    }
    end_pass(result);
    return result;
  }

  Levels with_rows(const Levels& known, int height, int octave) {
    const Size added = {known.size().width, height / 2};
    const Levels result = blank_grid({added.width, height}, added.width);
    start_pass(2 * octave, added);
    for (int y = 0; y < height; y += 2) {
      std::copy_n(known.row(y / 2), added.width, result.row(y));
      if (y + 1 == height) break;
      int16_t* line = result.row(y + 1);
      gather_targets(0, 1 << octave, (y + 1) << octave, added.width);
      line[-1] = static_cast<int16_t>((known.row(y / 2)[0] + known.row(y / 2 + 1)[0]) / 2);
      code_line<false>(known.row(y / 2), known.row(y / 2 + 1), 1, added.width, line, line - 1);
    }
    end_pass(result);
    return result;
  }

  void end_pass(const Levels& result) {
    if constexpr (!Coder::kReads) code_outlier(-1);
    fill_margin<kMargin>(result);
  }

  void gather_targets(int first, int spacing, int y, int count) {
    if constexpr (!Coder::kReads) {
      const int16_t* row = source_.row(y) + first;
      if (spacing == 1) {
        std::copy_n(row, count, targets_.begin());
      } else {
        for (ptrdiff_t x = 0; x < count; ++x) targets_[x] = row[x * spacing];
      }
    }
  }

  // A row of new samples, whose lines run down the picture or along the row.
  template <bool kLinesRunDown>
  void code_line(const int16_t* first, const int16_t* second, ptrdiff_t along, int count, int16_t* out,
                 const int16_t* previous) {
    uint8_t* const marks = marks_.data();
    kernels().interpolate(first, second, along, count, edge_, out, marks);
    if constexpr (!Coder::kReads) kernels().mark_far(out, targets_.data(), count, outlier_, marks);
    if constexpr (Coder::kReads) mark_outlier(count);
    for (int x = 0; x < count; ++x) {
      uint64_t eight = 0;
      std::memcpy(&eight, marks + x, sizeof eight);
      if (eight == 0) {
        x += sizeof eight - 1;
        continue;
      }
      x += std::countr_zero(eight) / 8;
      if (x >= count) break;
      const int mean = out[x];
      const int target = Coder::kReads ? 0 : targets_[x];
      int value = 0;
      if (marks[x] & kBusy) {
        value = code_sample({first + x, second + x, along, previous[x]}, mean, target);
      } else {
        if constexpr (!Coder::kReads) code_outlier(place_ + x);
        value = mean + code_residual(residuals_[2], target - mean);
      }
      if constexpr (Coder::kReads) {
        if (place_ + x == last_outlier_) {
          code_outlier(0);
          mark_outlier(count);
        }
      }
      out[x] = static_cast<int16_t>(std::clamp(value, 0, kTopLevel));
      if (std::abs(value - mean) >= edge_) (kLinesRunDown ? marks_below_[x] : marks[x + 1]) |= kBusy;
    }
    place_ += count;
    if (kLinesRunDown) std::swap(marks_, marks_below_);
    std::ranges::fill(kLinesRunDown ? marks_below_ : marks_, 0);
  }

  void mark_outlier(int count) {
    if (last_outlier_ >= place_ && last_outlier_ < place_ + count) marks_[last_outlier_ - place_] |= kFar;
  }

  // It is not 0.
  int code_residual(ResidualModels& models, int difference) {
    const bool negative = code_bit(coder_, models.negative, difference < 0);
    const int wanted = Coder::kReads ? 0 : std::max(1, (std::abs(difference) + step_ / 2) / step_);
    int steps = 1;
    while (steps <= std::ssize(models.larger) && code_bit(coder_, models.larger[steps - 1], wanted > steps)) ++steps;
    if (steps > std::ssize(models.larger)) {
      steps += static_cast<int>(std::min<uint32_t>(code_number(coder_, large_, wanted - steps), kTopLevel));
    }
    return (negative ? -steps : steps) * step_;
  }

  // In 1024ths of a squared level.
  int64_t cost(int error, int bits) const {
    return int64_t{error} * error * kCostPerBit + int64_t{rate_weight_} * bits;
  }

  int code_sample(const Surroundings& near, int mean, int target) {
    const int first = near.first[0];
    const int second = near.second[0];
    const bool between = std::abs(first - second) >= edge_;
    const auto [base, context, leaning] =
        between ? choose_side(near, mean, target) : choose_intruder(near, mean, target);
    Model& model = corrected_[kind_][context];
    bool corrected = false;
    if constexpr (!Coder::kReads) {
      constexpr int kResidualBits = 2;
      const int error = std::abs(target - base);
      corrected = 2 * error > step_ &&
                  cost(std::max(step_ - error, 0), bit_cost(true, model.probability()) + kResidualBits * kCostPerBit) <
                      cost(error, bit_cost(false, model.probability()));
    }
    if (!code_bit(coder_, model, corrected)) return base;
    const int sign = (base == mean ? leaning > mean : mean > base) ? 1 : -1;
    return base + sign * code_residual(residuals_[base != mean], sign * (target - base));
  }

  // The two lines differ here: the sample is like one of them, or half way.
  Prediction choose_side(const Surroundings& near, int mean, int target) {
    const int first = near.first[0];
    const int second = near.second[0];
    // The nearer side is that of the previous sample.
    const bool swapped = (near.previous > mean) != (first > mean);
    const int nearer = swapped ? second : first;
    const int farther = swapped ? first : second;
    const int height = std::abs(first - second);
    const int sign = nearer > farther ? 1 : -1;
    const auto leaning = [&](ptrdiff_t offset) {
      const int sum = sign * (near.first[offset] + near.second[offset] - first - second);
      return 2 * sum > height ? 2 : 2 * sum < -height ? 0 : 1;
    };
    const int behind = leaning(-near.along);
    int ahead = leaning(near.along);
    ahead = ahead == 1 ? 1 + leaning(2 * near.along) : 2 * ahead;
    const int tall = (2 * height >= 3 * edge_) + (height >= 4 * edge_);
    const int was = 2 * near.previous - near.first[-near.along] - near.second[-near.along];
    const int was_half_way = behind != 1 ? 2 : 2 * std::abs(was) < height;
    Model& sharp_model = sharp_[kind_][tall][was_half_way][ahead % 4 == 0];
    Model& side_model = sides_[kind_][behind == 1 ? 1 + 2 * was_half_way : behind][ahead];
    bool sharp = false;
    bool far = false;
    if constexpr (!Coder::kReads) {
      const int64_t near_cost = cost(target - nearer, bit_cost(false, side_model.probability()));
      const int64_t far_cost = cost(target - farther, bit_cost(true, side_model.probability()));
      far = far_cost < near_cost;
      sharp = std::min(near_cost, far_cost) + cost(0, bit_cost(true, sharp_model.probability())) <
              cost(target - mean, bit_cost(false, sharp_model.probability()));
    }
    sharp = code_bit(coder_, sharp_model, sharp);
    return {!sharp ? mean : code_bit(coder_, side_model, far) ? farther : nearer, 2 * tall + sharp, near.previous};
  }

  // The two lines agree here, but something else is near, and may reach in between them.
  Prediction choose_intruder(const Surroundings& near, int mean, int target) {
    const auto farthest = [mean](int a, int b) { return std::abs(a - mean) >= std::abs(b - mean) ? a : b; };
    const auto differs = [&](int value) { return static_cast<int>(std::abs(value - mean) >= edge_); };
    const int16_t* first = near.first;
    const int16_t* second = near.second;
    const ptrdiff_t along = near.along;
    const int continues = differs(near.previous);
    const int ahead = differs(first[along]) + differs(second[along]);
    const int behind = differs(first[-along]) + differs(second[-along]);
    const int intruder = continues ? near.previous : farthest(first[along], second[along]);
    const int tall = std::abs(intruder - mean) >= 3 * edge_;
    Model& model = intrudes_[kind_][tall][continues ? 1 + behind : 0][ahead];
    const bool wanted = !Coder::kReads && cost(target - intruder, bit_cost(true, model.probability())) <
                                              cost(target - mean, bit_cost(false, model.probability()));
    const bool intrudes = code_bit(coder_, model, wanted);
    return {intrudes ? intruder : mean, 6 + 2 * continues + intrudes, intruder};
  }

  static constexpr int kKinds = 4;

  Coder& coder_;
  Coder& places_;
  const PlaneView<const int16_t> source_;
  const int finest_step_;

  // Of the pass. A difference of `edge_` makes samples busy; one that is not is sent if it is `outlier_` off.
  int kind_ = 0;
  int step_ = 0;
  int edge_ = 0;
  int outlier_ = 0;
  int rate_weight_ = 0;
  int64_t place_ = 0;
  int64_t last_outlier_ = 0;
  Bytes marks_;
  Bytes marks_below_;
  std::vector<int16_t> targets_;

  Model sharp_[kKinds][3][3][2];
  Model sides_[kKinds][4][5];
  Model intrudes_[kKinds][2][4][3];
  Model corrected_[kKinds][10];
  std::array<ResidualModels, 3> residuals_;
  NumberModel large_;
  std::array<NumberModel, 2> gaps_;
};

}  // namespace

void write_pyramid(ByteWriter& out, const PlaneView<const int16_t>& levels, int step) {
  BinaryEncoder samples;
  BinaryEncoder places;
  PyramidCoder(samples, places, levels, step).code(levels.size());
  out.varint(step);
  out.block(places.finish());
  out.raw(samples.finish());
}

Levels read_pyramid(ByteReader& in, Size size) {
  const int step = in.ranged(1, kLargestPyramidStep, "an intra frame's step");
  BinaryDecoder places(in.block());
  BinaryDecoder samples(in.rest());
  return clone(PyramidCoder(samples, places, {}, step).code(size));
}

}  // namespace mvd::wynerziv
