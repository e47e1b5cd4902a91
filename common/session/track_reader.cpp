// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/file_index.h"
#include "common/session/index_unit.h"

namespace mvd {
namespace {

class MvdTrackReader final : public TrackReader {
 public:
  explicit MvdTrackReader(std::shared_ptr<const ByteSource> source) : source_(std::move(source)) {
    std::optional<std::vector<TrackEntry>> listed = read_index(*source_);
    scan_ = listed ? FileIndex::Scan{std::move(*listed)} : FileIndex().scan(*source_);
  }

  Carriage carriage() const override { return Carriage::None; }
  const std::vector<TrackEntry>& entries() const override { return scan_.frames; }

  Bytes packet(size_t index) override { return source_->read(scan_.frames[index].offset, scan_.frames[index].size); }

  std::string damage() const override {
    return scan_.passed_over == 0 ? "" : text(scan_.passed_over, " bytes are damaged or cut off");
  }

 private:
  std::shared_ptr<const ByteSource> source_;
  FileIndex::Scan scan_;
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

std::unique_ptr<TrackReader> open_track(std::shared_ptr<const ByteSource> source, const Backends& backends) {
  if (starts_like_mvd(*source)) return std::make_unique<MvdTrackReader>(std::move(source));
  return backends.container_reader(std::move(source));
}

}  // namespace mvd
