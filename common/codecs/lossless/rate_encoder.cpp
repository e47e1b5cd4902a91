// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/rate_encoder.h"

#include <utility>

#include "common/codecs/rate_control.h"
#include "common/stream/bound_unit.h"

namespace mvd::lossless {
namespace {

// Level 0 is exact, and the last is the user's limit. The bound doubles every few levels between them.
constexpr int kLastLevel = 25;
constexpr double kLevelsPerDoubling = 3;
// Fewer than it takes to halve a sensor's depth, so that a step falls short and does not ring.
constexpr double kLevelsPerHalving = 5;
constexpr double kRepaySeconds = 0.25;
// Of the rate. Colour has more only when exact depth leaves more, and less only when depth is at its limit.
constexpr int kShares = 8;
constexpr int kUsualColourShares = 2;
// The weight of a frame in the means of the sizes.
constexpr double kTrust = 0.2;
constexpr double kKeyPictureBytesPerSample = 0.1;

Options at_level(Options limit, int level) {
  const double share = level == 0 ? 0 : std::exp2((level - kLastLevel) / kLevelsPerDoubling);
  limit.max_error *= share;
  limit.max_error_metres *= share;
  limit.max_relative_error *= share;
  return limit;
}

double texture_samples(const Layout& layout) {
  double samples = 1;
  for (const ViewLayout& view : layout.views) samples += static_cast<double>(view.texture.area());
  return samples;
}

class RateEncoder final : public Encoder {
 public:
  RateEncoder(const EncoderSetup& setup, const Options& options)
      : setup_(setup), options_(options), colour_(kKeyPictureBytesPerSample * texture_samples(setup.layout)) {
    require(!options.progressive, Fault::Settings,
            "A progressive stream cannot follow a bitrate. Choose one of the two.");
  }

  // Its bound may change with any frame.
  EncoderTraits traits() const override { return {.exact_depth = options_.exact(), .intra_only = true}; }

  bool reconfigure(const EncoderSettings& settings) override {
    Options wanted = settings.options.as<Options>();
    const int bitrate = std::exchange(wanted.bitrate, options_.bitrate);
    if (bitrate == 0 || wanted != options_) return false;
    options_.bitrate = bitrate;
    return true;
  }

  std::optional<int> choose_texture_qp(bool key) override {
    if (!setup_.layout.has_texture()) return std::nullopt;
    const int finest = setup_.settings.texture_qp;
    const int left = static_cast<int>(kShares * (1 - mean_depth_bytes_ / frame_bytes()));
    const int most = level_ == 0 ? kShares : kUsualColourShares;
    const int shares = std::clamp(left, level_ == last_level() ? 1 : kUsualColourShares, most);
    const double shift = colour_.choose_shift({frame_bytes() * frame_rate() * shares / kShares, frame_rate(),
                                               setup_.settings.key_interval, 0, kMaxQp - finest},
                                              key);
    return finest + static_cast<int>(std::lround(shift));
  }

  std::vector<CodedFrame> encode(const EncoderInput& input) override {
    // A steady rate goes to and fro between neighbouring levels, whose tables are worth keeping.
    std::erase_if(coders_, [this](const auto& entry) { return std::abs(entry.first - level_) > 2; });
    const Options options = at_level(options_, level_);
    std::unique_ptr<Encoder>& coder = coders_[level_];
    if (!coder) coder = make_fixed_encoder(setup_, options);
    std::vector<CodedFrame> coded = coder->encode(input);
    std::vector<Unit>& units = coded[0].units;
    depth_bytes_ = 1;
    for (const Unit& unit : units) depth_bytes_ += static_cast<double>(unit.payload.size());
    if (const auto bound = bounds_.next(units, setup_.layout)) count_bound(*bound, setup_.statistics);
    return coded;
  }

  void note_sent(size_t bytes, size_t texture_bytes) override {
    if (setup_.layout.has_texture()) colour_.note(texture_bytes);
    const double sent = static_cast<double>(bytes);
    const double repay_frames = std::max(1.0, kRepaySeconds * frame_rate());
    mean_depth_bytes_ += kTrust * (depth_bytes_ - mean_depth_bytes_);
    mean_other_bytes_ += kTrust * (sent - depth_bytes_ - mean_other_bytes_);
    // Some credit is kept, so that a key picture does not cost depth its exactness.
    debt_ =
        std::clamp(debt_ + sent - frame_bytes(), -repay_frames * frame_bytes() / 4, repay_frames * frame_bytes() / 4);
    const double room = std::max(frame_bytes() - mean_other_bytes_ - debt_ / repay_frames, frame_bytes() / kShares);
    const double steps = kLevelsPerHalving * std::log2(depth_bytes_ / room);
    level_ = std::clamp(level_ + static_cast<int>(steps > 0 ? std::ceil(steps) : std::floor(steps)), 0, last_level());
  }

 private:
  int last_level() const { return options_.exact() ? 0 : kLastLevel; }
  double frame_bytes() const { return bytes_per_second(options_.bitrate) / frame_rate(); }
  double frame_rate() const { return frames_per_second(setup_.frame_rate); }

  const EncoderSetup setup_;
  Options options_;
  RateControl colour_;
  std::map<int, std::unique_ptr<Encoder>> coders_;
  BoundTracker bounds_;
  int level_ = 0;
  // Of the last frame.
  double depth_bytes_ = 1;
  double mean_depth_bytes_ = 0;
  double mean_other_bytes_ = 0;
  // Bytes sent beyond the rate.
  double debt_ = 0;
};

}  // namespace

std::unique_ptr<Encoder> make_rate_encoder(const EncoderSetup& setup, const Options& options) {
  return std::make_unique<RateEncoder>(setup, options);
}

}  // namespace mvd::lossless
