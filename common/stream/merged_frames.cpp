// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/stream/merged_frames.h"

#include "common/stream/nal.h"

namespace mvd {

std::vector<StrayFrame> stray_frames(ByteSpan bytes, Carriage carriage, Fraction frame_rate) {
  if (carriage == Carriage::None) return {};
  std::vector<Nal> messages = split_nals(bytes, carriage);
  std::erase_if(messages, [](const Nal& nal) { return !nal.is_sei; });
  if (messages.size() < 2) return {};

  std::vector<StrayFrame> frames;
  int64_t last_time = 0;
  for (const Nal& nal : messages) {
    ByteWriter alone;
    append_nal(alone, nal.bytes);
    const Unpacked unpacked = unpack(alone.bytes(), carriage);
    if (!unpacked.any_unit() && unpacked.damage.empty()) continue;
    if (unpacked.any_unit()) last_time = unpacked.any_unit()->timing(frame_rate).pts;
    frames.push_back({nal.bytes, -last_time});
  }
  if (!frames.empty()) frames.pop_back();
  for (StrayFrame& frame : frames) frame.lead = std::clamp<int64_t>(frame.lead + last_time, 0, kSecond);
  return frames;
}

std::vector<ByteSpan> split_merged_frames(ByteSpan bytes, Carriage carriage, size_t most) {
  std::vector<ByteSpan> parts;
  for (const StrayFrame& frame : stray_frames(bytes, carriage, {})) {
    if (parts.size() + 1 == most) break;
    parts.push_back(bytes.first(frame.message.data() + frame.message.size() - bytes.data()));
    bytes = bytes.subspan(parts.back().size());
  }
  parts.push_back(bytes);
  return parts;
}

}  // namespace mvd
