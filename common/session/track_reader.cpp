// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/base/limits.h"
#include "common/session/file_index.h"
#include "common/session/index_unit.h"

namespace mvd {
namespace {

class MvdTrackReader final : public TrackReader {
 public:
  explicit MvdTrackReader(std::shared_ptr<const ByteSource> source) : source_(std::move(source)) {
    if (std::optional<std::vector<TrackEntry>> listed = read_index(*source_)) {
      list_ = {.entries = std::move(*listed), .is_checked = true, .finished = true};
      return;
    }
    FileIndex::Scan scan = FileIndex().scan(*source_);
    list_.entries = std::move(scan.frames);
    if (scan.passed_over > 0) list_.damage = text(scan.passed_over, " bytes are damaged or cut off");
    if (list_.entries.empty()) return;
    list_.room_at_start = list_.entries[0].offset / Prefix::kShortestAccessUnit;
    // Joined files end with the last one's index, and a piece that was cut from a file's start has none.
    if (has_unit(list_.entries.size() - 1, UnitType::Index)) {
      list_.finished = true;
    } else if (has_unit(0, UnitType::IndexFollows)) {
      list_.finished = false;
    }
  }

  Carriage carriage() const override { return Carriage::None; }
  const TrackList& list() const override { return list_; }
  Bytes packet(size_t index) override { return source_->read(list_.entries[index].offset, list_.entries[index].size); }

 private:
  bool has_unit(size_t index, UnitType type) {
    const Unpacked found = unpacked(index);
    return found.unit && find_unit(found.unit->units, type);
  }

  std::shared_ptr<const ByteSource> source_;
  TrackList list_;
};

// An .mvd file may start with damage. In any other, our access units lie inside SEI messages, so each is followed by
// something else.
bool starts_like_mvd(const ByteSource& source) {
  constexpr size_t kLongestLeadIn = 2 << 20;
  if (read_prefix(source.read(0, Prefix::kMaxBytes))) return true;
  const Bytes opening = source.read(0, Prefix::kMaxBytes);
  const auto has = [&opening](size_t at, std::string_view mark) {
    return opening.size() >= at + mark.size() &&
           std::string(opening.begin(), opening.end()).substr(at).starts_with(mark);
  };
  if (has(4, "ftyp") || has(0, "\x1a\x45\xdf\xa3")) return false;
  const Bytes start = source.read(0, kLongestLeadIn);
  for (size_t at = 0; at < start.size(); at += distance_to_next_sync(ByteSpan(start).subspan(at))) {
    const auto prefix = read_prefix(ByteSpan(start).subspan(at));
    if (prefix && read_prefix(source.read(at + prefix->size, Prefix::kMaxBytes))) return true;
  }
  return false;
}

}  // namespace

Unpacked TrackReader::unpacked(size_t index) {
  try {
    const uint32_t size = list().entries[index].size;
    require(size > 0, Fault::Damaged, "a frame is missing from the file");
    require(size <= kMaxAccessUnitBytes, Fault::Damaged, "a frame's size is past the limit of 1 GiB");
    return unpack(packet(index), carriage());
  } catch (const Error& error) {
    if (error.fault() != Fault::Damaged) throw;
    return {.damage = error.what()};
  }
}

std::optional<Description> TrackReader::find_description() {
  // Plain video is told from ours within so many pictures, and not read to its end.
  constexpr size_t kMostPlainPictures = 300;
  const size_t count = list().entries.size();
  bool is_ours = carriage() == Carriage::None || count == 0;
  for (size_t index = 0; index < count && (is_ours || index < kMostPlainPictures); ++index) {
    const Unpacked found = unpacked(index);
    const AccessUnit* unit = found.any_unit();
    is_ours |= unit || !found.damage.empty();
    if (unit && unit->starts_depth()) return description_of(*unit);
  }
  require(!is_ours, Fault::Damaged, "the recording has no whole key frame");
  return std::nullopt;
}

std::unique_ptr<TrackReader> open_track(std::shared_ptr<const ByteSource> source, const Backends& backends) {
  if (starts_like_mvd(*source)) return std::make_unique<MvdTrackReader>(std::move(source));
  return backends.container_reader(std::move(source));
}

}  // namespace mvd
