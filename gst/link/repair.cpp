// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/link/repair.h"

namespace mvd::gst {
namespace {

// Far more than any latency holds.
constexpr int kPacketsRemembered = 4096;

}  // namespace

void SentPackets::keep(GstBuffer* packet, uint16_t number) {
  constexpr double kAnswersPerPacket = 0.75;
  constexpr double kMostAllowance = 1000;
  if (number != static_cast<uint16_t>(newest_ + 1)) packets_.clear();
  newest_ = number;
  packets_.push_back({Ref<GstBuffer>(gst_buffer_ref(packet))});
  if (packets_.size() > kPacketsRemembered) packets_.pop_front();
  allowance_ = std::min(allowance_ + kAnswersPerPacket, kMostAllowance);
}

Ref<GstBuffer> SentPackets::answer(uint16_t number, LinkClock::duration round_trip) {
  constexpr int kCopiesPerRound = 3;
  const LinkClock::time_point now = LinkClock::now();
  last_request_ = now;
  const uint16_t age = newest_ - number;
  if (age >= packets_.size() || allowance_ < 1) return nullptr;
  Entry& entry = packets_[packets_.size() - 1 - age];
  // A request that comes this late was sent after the first copies were due.
  if (entry.copies == 0 || now - entry.round_started > round_trip + 2 * kRequestInterval) {
    entry.round_started = now;
    entry.copies = 0;
  }
  if (entry.copies == kCopiesPerRound) return nullptr;
  ++entry.copies;
  --allowance_;
  return Ref<GstBuffer>(gst_buffer_ref(entry.packet.get()));
}

bool SentPackets::is_lossy() const {
  constexpr std::chrono::seconds kMemory(5);
  return last_request_ && LinkClock::now() - *last_request_ < kMemory;
}

MissingPackets::Arrival MissingPackets::arrive(const RtpHeader& packet) {
  if (!newest_ || std::abs(extended(packet.number) - *newest_) > kPacketsRemembered) {
    newest_ = packet.number;
    passed_.reset();
    missing_.clear();
    return Arrival::InTurn;
  }
  const int64_t number = extended(packet.number);
  if (number > *newest_) {
    const int64_t expected = std::exchange(*newest_, number) + 1;
    for (int64_t skipped = expected; skipped < number; ++skipped) missing_[skipped] = false;
    missing_.erase(missing_.begin(), missing_.lower_bound(number - kPacketsRemembered));
    return number > expected ? Arrival::AfterGap : Arrival::InTurn;
  }
  const auto found = missing_.find(number);
  const bool is_new = found != missing_.end() && !std::exchange(found->second, true);
  // Before anything has passed, an early packet may have been overtaken.
  if (passed_ ? is_new && number > *passed_ : is_new || found == missing_.end()) return Arrival::InTurn;
  ++counts_["late-packets"];
  if (is_new && std::exchange(last_late_frame_, packet.timestamp) != packet.timestamp) ++counts_["late-frames"];
  return Arrival::Unneeded;
}

void MissingPackets::pass(const RtpHeader& packet) {
  if (!newest_) return;
  const int64_t number = extended(packet.number);
  const int64_t lost = passed_ ? std::max<int64_t>(number - *passed_ - 1, 0) : 0;
  counts_["lost-packets"] += lost;
  passed_ = number;
  frame_has_gap_ |= lost > 0;
  frame_was_mended_ |= missing_.erase(number) > 0;
  if (!packet.marker) return;
  counts_["recovered-frames"] += frame_was_mended_ && !frame_has_gap_;
  frame_was_mended_ = frame_has_gap_ = false;
}

std::vector<uint16_t> MissingPackets::wanted() const {
  std::vector<uint16_t> numbers;
  for (auto each = passed_ ? missing_.upper_bound(*passed_) : missing_.begin(); each != missing_.end(); ++each) {
    if (!each->second) numbers.push_back(static_cast<uint16_t>(each->first));
  }
  return numbers;
}

bool MissingPackets::continues_with(uint16_t number) const {
  constexpr int kLongestGap = 100;
  return newest_ && std::abs(extended(number) - *newest_) <= kLongestGap;
}

}  // namespace mvd::gst
