// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/depth_bridge.h"

#include <climits>
#include <utility>

namespace mvd {

void DepthBridge::skip(AccessUnit unit) {
  remember(std::move(unit));
  is_broken_ = true;
  ++skipped_;
}

AccessUnit DepthBridge::keep(AccessUnit unit) {
  remember(unit);
  if (!description_) return unit;
  const Timing timing = unit.timing(description_->frame_rate);
  const uint32_t number = unit.number - skipped_;
  if (is_broken_) unit = coded_again(unit).value_or(unit);
  // Where it is still not decodable, the gap in the numbers must show that.
  if (is_broken_ && !encoder_) return unit;
  unit.number = number;
  unit.set_timing(timing, description_->frame_rate);
  return unit;
}

// Most streams never lose a frame, so nothing is decoded until one does, or the backlog grows long.
void DepthBridge::remember(AccessUnit unit) {
  constexpr size_t kLongestBacklog = 300;
  if (unit.starts_depth()) {
    description_ = description_of(unit);
    backlog_.clear();
    decoder_.reset();
    encoder_.reset();
    is_broken_ = false;
  }
  if (!description_ || description_->structure.decoder_delay > 0) return;
  if (backlog_.size() == kLongestBacklog) catch_up();
  backlog_.push_back(std::move(unit));
}

// Gives the last frame, if it is whole.
std::optional<Frame> DepthBridge::catch_up() {
  if (!decoder_) decoder_ = std::make_unique<StreamDecoder>(DecoderSettings{}, Carriage::None, backends_);
  std::optional<Frame> last;
  for (AccessUnit& unit : std::exchange(backlog_, {})) {
    DecodeResult result = decoder_->decode(Unpacked{std::move(unit)}, next_id_++);
    last.reset();
    if (result.frames.size() != 1 || result.frames[0].state != DecodedFrame::State::Whole) continue;
    last = std::move(result.frames[0].frame);
    bound_ = result.frames[0].bound;
  }
  return last;
}

std::optional<AccessUnit> DepthBridge::coded_again(const AccessUnit& unit) {
  const std::optional<Frame> frame = catch_up();
  if (!frame) {
    encoder_.reset();
    return std::nullopt;
  }
  if (!encoder_) {
    encoder_ =
        std::make_unique<StreamEncoder>(find_codec(CodecId::Lossless), EncoderSettings{.key_interval = INT_MAX},
                                        StreamFormat{description_->frame_rate, description_->pixel_aspect}, backends_);
  }
  AccessUnit again = read_access_unit(encoder_->encode(*frame).at(0).bytes);
  // The new units are exact, but only of what was decoded.
  std::erase_if(again.units, [](const Unit& part) { return part.type == UnitType::ErrorBound; });
  for (int view = 0; bound_ && view < std::ssize(frame->views); ++view) {
    if (find_unit(again.units, UnitType::Depth, view)) again.units.push_back(write_bound(view, *bound_));
  }
  std::ranges::copy_if(unit.units, std::back_inserter(again.units),
                       [](const Unit& part) { return part.type > UnitType::ErrorBound; });
  return again;
}

}  // namespace mvd
