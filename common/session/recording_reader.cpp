// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/recording_reader.h"

#include <utility>

#include "common/session/byte_counts.h"
#include "common/stream/nal.h"

namespace mvd {

RecordingReader::RecordingReader(std::unique_ptr<TrackReader> track, DecoderSettings settings, const Backends& backends,
                                 bool checks_frames)
    : track_(std::move(track)), settings_(std::move(settings)), backends_(backends) {
  const std::optional<Description> first = track_->find_description();
  require(first.has_value(), {Fault::Unsupported, Advice::UseOrdinaryPlayer},
          "This is ordinary video, with no depth inside. Re-encoding a recording with another tool drops its depth.");
  description_ = *first;
  // The codec that reorders needs the picture decoder, so a build without it would read all packets for nothing.
  const FrameChecks checks = backends.picture_decoder ? FrameChecks::NumbersAndOrder : FrameChecks::Numbers;
  table_ = make_frame_table(*track_, description_.frame_rate, checks_frames ? checks : FrameChecks::None, notes_);
  time_origin_ = table_.slots[table_.order[0]].timing.pts;
  if (time_origin_ < -kShortestStep) {
    time_origin_ = 0;
    notes_.add({"frames-hidden"_note,
                "The file was trimmed without coding it again. It starts with frames that players "
                "do not show, and those have negative times."});
  }
  if (track_->list().finished == false) {
    notes_.add({"file-unfinished"_note,
                "The file was not finished: its writer was stopped, or is still at work. Frames "
                "may be missing at its end."});
  }
}

Timing RecordingReader::timing(size_t index) const {
  const Timing timing = table_.slots[table_.order.at(index)].timing;
  return {timing.pts - time_origin_, timing.duration};
}

Unpacked RecordingReader::unpack_at(size_t place) {
  if (peeked_ && peeked_->first == place) return std::exchange(peeked_, std::nullopt)->second;
  const FrameSlot& slot = table_.slots[place];
  if (slot.entry == FrameSlot::kLost) return {.damage = "a frame is missing from the file"};
  Unpacked unpacked = track_->unpacked(slot.entry);
  if (const AccessUnit* unit = unpacked.any_unit(); unit && slot.number && unit->number != slot.number) {
    return {.damage = text("the container has the stream's frame ", unit->number, " in place of ", *slot.number)};
  }
  if (unpacked.had_other_parameter_sets) {
    notes_.add(
        {"picture-headers-changed"_note,
         "The video's parameter sets were edited or damaged. Its colour is decoded with the stream's own copy of "
         "them, but other players may show it wrongly."});
  }
  return unpacked;
}

// Steps back to where decoding can start, unless the cursor stands on the way there.
void RecordingReader::seek(Cursor& cursor, size_t index, bool may_refresh) {
  // A decoder gives no picture during its first refresh, and the second makes the pictures whole.
  constexpr int kRecoveryPoints = 3;
  int recovery_points = 0;
  size_t start = index;
  for (;; --start) {
    if (cursor.placed && start == cursor.next_frame) return;
    peeked_ = std::pair(table_.order[start], unpack_at(table_.order[start]));
    const AccessUnit* unit = peeked_->second.any_unit();
    require(unit != nullptr, Fault::Damaged, peeked_->second.why_no_unit());
    const PictureCodec base = description_.structure.base_picture;
    recovery_points += may_refresh && base != PictureCodec::None && has_recovery_point(peeked_->second.picture, base);
    if (unit->starts_depth()) {
      const Description description = description_of(*unit);
      cursor.in_display_order = !description.structure.own_texture && !cursor.decoder->decodes_texture(description);
      cursor.refreshes = !unit->key && recovery_points >= kRecoveryPoints;
      if (unit->key || cursor.in_display_order || cursor.refreshes) break;
    }
    require(start > 0, Fault::Damaged, "no key frame comes before it");
  }
  // Another encoder's key pictures need not be the depth's.
  if (!cursor.in_display_order) start = cursor.refreshes ? table_.order[start] : key_place_before(table_.order[start]);
  cursor.decoder->reset();
  cursor.ready.clear();
  cursor.next_packet = start;
}

DecodedFrame RecordingReader::run_to(Cursor& cursor, size_t index) {
  const auto target = static_cast<int64_t>(table_.order[index]);
  std::string damage = "a frame before it is damaged or missing";
  bool lost = false;
  while (!cursor.ready.contains(target)) {
    require(!lost && cursor.next_packet <= size(), Fault::Damaged, damage);
    const size_t turn = cursor.next_packet++;
    const size_t place = cursor.in_display_order && turn < size() ? table_.order[turn] : turn;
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
  // Going on from the last frame can fail where a fresh start does not: in joined files, just after damage, or after a
  // fork. And where an intra refresh does not serve, a key frame may.
  for (bool may_refresh = true;;) {
    const bool goes_on = cursor.placed;
    try {
      cursor.refreshes = false;
      seek(cursor, index, may_refresh);
      for (; cursor.placed && cursor.next_frame < index && !cursor.ready.empty(); ++cursor.next_frame) {
        cursor.ready.erase(static_cast<int64_t>(table_.order[cursor.next_frame]));
      }
      cursor.placed = false;
      DecodedFrame decoded = run_to(cursor, index);
      cursor.placed = true;
      cursor.next_frame = index + 1;
      decoded.frame.id = static_cast<int64_t>(index);
      check_time(table_.slots[table_.order[index]], decoded.frame.timing.pts, notes_);
      decoded.frame.timing = timing(index);
      return decoded;
    } catch (const Error& error) {
      cursor.placed = false;
      if (error.fault() != Fault::Damaged) throw;
      if (goes_on) continue;
      if (!cursor.refreshes) fail(error.cause(), "frame ", index, " cannot be read: ", error.what());
      may_refresh = false;
    }
  }
}

size_t RecordingReader::key_place_before(size_t place) const {
  while (place > 0 && !table_.slots.at(place).key) --place;
  return place;
}

Packet RecordingReader::base_picture(size_t place) {
  Unpacked unpacked = unpack_at(place);
  require(unpacked.damage.empty(), Fault::Damaged, unpacked.damage);
  const FrameSlot& entry = table_.slots[place];
  return {.bytes = std::move(unpacked.picture),
          .key = entry.key,
          .carriage = description_.structure.base_picture,
          .timing = entry.timing};
}

Statistics RecordingReader::count_bytes() {
  Statistics statistics = empty_statistics();
  statistics["damaged-frames"] = statistics["unbounded-frames"] = 0;
  BoundTracker bounds;
  StatedBound widest;
  Layout layout = description_.layout;
  for (size_t place = 0; place < size(); ++place) {
    const Unpacked unpacked = unpack_at(place);
    if (const std::optional<AccessUnit>& unit = unpacked.unit) {
      count_payloads(*unit, statistics);
      if (unit->starts_depth()) layout = description_of(*unit).layout;
      const std::optional<StatedBound> bound = bounds.next(unit->units, layout);
      statistics["unbounded-frames"] += !bound;
      widest = wider_of(widest, bound.value_or(widest));
    }
    ++statistics[unpacked.unit ? "frames" : "damaged-frames"];
    const size_t entry = table_.slots[place].entry;
    if (entry != FrameSlot::kLost) statistics["total-bytes"] += track_->list().entries[entry].size;
  }
  statistics["max-error-micro"] = millionths(widest.absolute);
  statistics["max-relative-error-ppm"] = millionths(widest.relative);
  return statistics;
}

}  // namespace mvd
