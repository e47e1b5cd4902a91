// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/recording_reader.h"

#include <numeric>
#include <utility>

#include "common/session/byte_counts.h"

namespace mvd {

RecordingReader::RecordingReader(std::unique_ptr<TrackReader> track, DecoderSettings settings, const Backends& backends)
    : track_(std::move(track)), settings_(std::move(settings)), backends_(backends), order_(track_->entries().size()) {
  find_description();
  std::iota(order_.begin(), order_.end(), 0);
  const auto pts = [&entries = track_->entries()](size_t place) { return entries[place].timing.pts; };
  if (!std::ranges::is_sorted(order_, {}, pts)) std::ranges::stable_sort(order_, {}, pts);
}

void RecordingReader::find_description() {
  // Plain video is told from ours within so many pictures, and not read to its end.
  constexpr size_t kMostPlainPictures = 300;
  bool is_ours = track_->carriage() == Carriage::None;
  for (size_t place = 0; place < size() && (is_ours || place < kMostPlainPictures); ++place) {
    const Unpacked unpacked = unpack_at(place);
    const AccessUnit* unit = unpacked.any_unit();
    is_ours |= unit || !unpacked.damage.empty();
    if (!unit || !unit->starts_depth()) continue;
    description_ = description_of(*unit);
    return;
  }
  require(is_ours || size() == 0, {Fault::Unsupported, Advice::UseOrdinaryPlayer},
          "This is ordinary video, with no depth inside. Re-encoding a recording with another tool drops its depth.");
  fail(Fault::Damaged, "the recording has no whole key frame");
}

Timing RecordingReader::timing(size_t index) const {
  const std::vector<TrackEntry>& entries = track_->entries();
  const Timing timing = entries[order_.at(index)].timing;
  return {timing.pts - entries[order_[0]].timing.pts, timing.duration};
}

Unpacked RecordingReader::unpack_at(size_t place) {
  if (peeked_ && peeked_->first == place) return std::exchange(peeked_, std::nullopt)->second;
  try {
    require(track_->entries()[place].size > 0, Fault::Damaged, "a frame is missing from the file");
    return unpack(track_->packet(place), track_->carriage());
  } catch (const Error& error) {
    if (error.fault() != Fault::Damaged) throw;
    return {.damage = error.what()};
  }
}

// Steps back to where decoding can start, unless the cursor stands on the way there.
void RecordingReader::seek(Cursor& cursor, size_t index) {
  size_t start = index;
  for (;; --start) {
    if (cursor.placed && start == cursor.next_frame) return;
    peeked_ = std::pair(order_[start], unpack_at(order_[start]));
    const AccessUnit* unit = peeked_->second.any_unit();
    require(unit != nullptr, Fault::Damaged, peeked_->second.why_no_unit());
    if (unit->starts_depth()) {
      const Description description = description_of(*unit);
      cursor.in_display_order = !description.structure.own_texture && !cursor.decoder->decodes_texture(description);
      if (unit->key || cursor.in_display_order) break;
    }
    require(start > 0, Fault::Damaged, "no key frame comes before it");
  }
  // Another encoder's key pictures need not be the depth's.
  if (!cursor.in_display_order) start = key_place_before(order_[start]);
  cursor.decoder->reset();
  cursor.ready.clear();
  cursor.next_packet = start;
}

DecodedFrame RecordingReader::run_to(Cursor& cursor, size_t index) {
  const auto target = static_cast<int64_t>(order_[index]);
  std::string damage = "a frame before it is damaged or missing";
  bool lost = false;
  while (!cursor.ready.contains(target)) {
    require(!lost && cursor.next_packet <= size(), Fault::Damaged, damage);
    const size_t turn = cursor.next_packet++;
    const size_t place = cursor.in_display_order && turn < size() ? order_[turn] : turn;
    DecodeResult result =
        turn < size() ? cursor.decoder->decode(unpack_at(place), static_cast<int64_t>(place)) : cursor.decoder->drain();
    if (!result.warning.empty()) damage = result.warning;
    lost = std::ranges::count(result.dropped, target) > 0;
    // Frames come in display order, so those before the target have been stepped over.
    for (DecodedFrame& decoded : result.frames) {
      if (decoded.frame.id == target || cursor.ready.contains(target))
        cursor.ready[decoded.frame.id] = std::move(decoded);
    }
  }
  DecodedFrame decoded = std::move(cursor.ready.extract(target).mapped());
  require(decoded.state == DecodedFrame::State::Whole, Fault::Damaged, damage);
  return decoded;
}

DecodedFrame RecordingReader::read(size_t index, Parts wanted) {
  require(index < size(), Fault::Settings, "There is no frame ", index, ": the recording has ", size(), ".");
  Cursor& cursor = cursors_[wanted];
  if (!cursor.decoder) {
    DecoderSettings settings = settings_;
    settings.wanted = wanted;
    cursor.decoder = std::make_unique<StreamDecoder>(std::move(settings), track_->carriage(), backends_);
  }
  // Going on from the last frame can fail where a fresh start does not: in joined files, or just after damage.
  for (bool may_retry = cursor.placed;; may_retry = false) {
    try {
      seek(cursor, index);
      for (; cursor.placed && cursor.next_frame < index && !cursor.ready.empty(); ++cursor.next_frame) {
        cursor.ready.erase(static_cast<int64_t>(order_[cursor.next_frame]));
      }
      cursor.placed = false;
      DecodedFrame decoded = run_to(cursor, index);
      cursor.placed = true;
      cursor.next_frame = index + 1;
      decoded.frame.id = static_cast<int64_t>(index);
      decoded.frame.timing = timing(index);
      return decoded;
    } catch (const Error& error) {
      cursor.placed = false;
      if (error.fault() != Fault::Damaged) throw;
      if (!may_retry) fail(error.cause(), "frame ", index, " cannot be read: ", error.what());
    }
  }
}

size_t RecordingReader::key_place_before(size_t place) const {
  while (place > 0 && !track_->entries().at(place).key) --place;
  return place;
}

Packet RecordingReader::base_picture(size_t place) {
  Unpacked unpacked = unpack_at(place);
  require(unpacked.damage.empty(), Fault::Damaged, unpacked.damage);
  const TrackEntry& entry = track_->entries()[place];
  return {.bytes = std::move(unpacked.picture),
          .key = entry.key,
          .carriage = description_.structure.base_picture,
          .timing = entry.timing};
}

Statistics RecordingReader::count_bytes() {
  Statistics statistics = empty_statistics();
  statistics["damaged-frames"] = 0;
  for (size_t place = 0; place < size(); ++place) {
    const Unpacked unpacked = unpack_at(place);
    if (unpacked.unit) count_payloads(*unpacked.unit, statistics);
    ++statistics[unpacked.unit ? "frames" : "damaged-frames"];
    statistics["total-bytes"] += track_->entries()[place].size;
  }
  return statistics;
}

}  // namespace mvd
