// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/data_writer.h"

#include <unistd.h>

#include <utility>

namespace mvd {
namespace {

// Enough for zstd to learn from, and little to decode for one record.
constexpr size_t kChunkBytes = size_t{1} << 20;
// What is counted for a record's or a chunk's keeping, beside its bytes.
constexpr size_t kKeepingBytes = 32;

void check_given_data(const GivenData& data) {
  require(data.name.size() <= kMaxDataNameBytes && data.type.size() <= kMaxDataNameBytes, Fault::Limit,
          "A name or a type passes the limit of ", kMaxDataNameBytes, " bytes.");
  require(data.kind == DataKind::Attachment || data.bytes.size() <= kMaxRecordBytes, Fault::Limit,
          "A message or an array passes the limit of ", kMaxRecordBytes >> 20, " MiB.");
}

size_t weight_of_chunk(const DataChunk& chunk, size_t payload_size) {
  return chunk.name.size() + chunk.type.size() + payload_size + kKeepingBytes;
}

}  // namespace

void DataWriter::add(const GivenData& data) {
  check_given_data(data);
  require(has_channels(data.kind), Fault::Settings, "This kind of data belongs to a frame, and is written with it.");
  const Key key = {data.kind, data.name};
  if (data.kind != DataKind::Attachment) return append(key, data.type, data.number, data.bytes);
  std::optional<int64_t>& size = attached_.try_emplace(data.name, 0).first->second;
  require(size.has_value(), Fault::Settings, "There is an attachment named ", data.name, " already.");
  ByteSpan rest = data.bytes;
  do {
    const ByteSpan piece = rest.first(std::min(rest.size(), kChunkBytes));
    append(key, data.type, *size, piece);
    *size += std::ssize(piece);
    rest = rest.subspan(piece.size());
  } while (!rest.empty());
  if (data.bytes.empty()) size.reset();
}

void DataWriter::append(const Key& key, const std::string& type, int64_t number, ByteSpan bytes) {
  is_due_ = true;
  if (const auto before = open_.find(key);
      before != open_.end() && (before->second.type != type || bytes.size() >= kChunkBytes)) {
    close(before);
  }
  const auto [found, is_new] = open_.try_emplace(key, Open{type});
  Open& open = found->second;
  open.records.push_back({number, {bytes.begin(), bytes.end()}});
  open.size += bytes.size() + kKeepingBytes;
  open_bytes_ += bytes.size() + kKeepingBytes;
  static_assert(kChunkBytes / kKeepingBytes <= kMaxChunkRecords);
  if (open.size >= kChunkBytes || (is_new && is_picture_type(type))) close(found);
  if (open_bytes_ >= kFrameShare) close_all();
}

void DataWriter::close(std::map<Key, Open>::iterator open) {
  const auto& [key, content] = *open;
  Waiting waiting = {encode_chunk(key.first, key.second, content.type, content.records, backends_, workers_)};
  waiting.payload_size = waiting.chunk.payload.size();
  if (waiting_bytes_ >= 2 * kFrameShare) {
    if (!spool_) spool_.reset(std::tmpfile());
    const Bytes payload = std::exchange(waiting.chunk.payload, Bytes());
    require(spool_ && pwrite(fileno(spool_.get()), payload.data(), payload.size(), spool_end_) == std::ssize(payload),
            Fault::Resource, "Data that waits for a frame cannot be written to a temporary file.");
    waiting.spooled_at = std::exchange(spool_end_, spool_end_ + std::ssize(payload));
  }
  waiting_bytes_ += weight_of_chunk(waiting.chunk, waiting.payload_size);
  waiting_.push_back(std::move(waiting));
  open_bytes_ -= content.size;
  open_.erase(open);
}

void DataWriter::close_all() {
  while (!open_.empty()) close(open_.begin());
}

DataChunk DataWriter::fetch(const Waiting& waiting) const {
  DataChunk chunk = waiting.chunk;
  if (!waiting.spooled_at) return chunk;
  chunk.payload.resize(waiting.payload_size);
  require(pread(fileno(spool_.get()), chunk.payload.data(), chunk.payload.size(), *waiting.spooled_at) ==
              std::ssize(chunk.payload),
          Fault::Resource, "Data that waited for a frame cannot be read from its temporary file.");
  return chunk;
}

std::vector<DataChunk> DataWriter::chunks_of(std::span<const GivenData> data, int64_t frame) {
  offered_jpegs_.clear();
  std::vector<DataChunk> chunks;
  size_t size = 0;
  for (const GivenData& each : data) {
    check_given_data(each);
    require(!has_channels(each.kind), Fault::Settings, "Messages and attachments belong to no frame.");
    size += each.bytes.size();
    require(size <= kMaxRecordBytes, Fault::Limit, "A frame's data passes the limit of ", kMaxRecordBytes >> 20,
            " MiB.");
    const bool is_jpeg = each.kind == DataKind::Jpeg;
    const auto last = is_jpeg ? jpegs_.find(each.number) : jpegs_.end();
    if (last != jpegs_.end() && std::ranges::equal(last->second.bytes, each.bytes)) {
      ByteWriter distance;
      distance.varint(frame - last->second.frame);
      chunks.push_back({each.kind, "", "", DataCoding::Earlier, 1, each.bytes.size(), each.number, distance.take()});
      continue;
    }
    const std::vector<DataRecord> records = {{each.number, {each.bytes.begin(), each.bytes.end()}}};
    chunks.push_back(
        encode_chunk(each.kind, each.name, is_jpeg ? "image/jpeg" : each.type, records, backends_, workers_));
    if (is_jpeg) offered_jpegs_[each.number] = {records[0].bytes, frame};
  }
  return chunks;
}

std::vector<Unit> DataWriter::units_for(int64_t frame, std::vector<DataChunk> own, bool may_end) {
  close_all();
  ByteWriter out;
  for (const DataChunk& chunk : own) write_chunk(out, chunk);
  offer_ = {{static_cast<uint64_t>(frame), own.size()}};
  for (size_t share = 0; share < kFrameShare && offer_.chunks < waiting_.size(); ++offer_.chunks) {
    const Waiting& waiting = waiting_[offer_.chunks];
    write_chunk(out, fetch(waiting));
    share += weight_of_chunk(waiting.chunk, waiting.payload_size);
  }
  std::vector<Unit> units;
  if (!out.bytes().empty()) units.push_back({kDataUnit, 0, 0, out.take(), true});
  offer_.ends = may_end && is_due_ && offer_.chunks == waiting_.size();
  if (offer_.ends) {
    DataIndex whole = index_;
    DataChannel::Place place = offer_.first;
    for (const Waiting& waiting : waiting_) whole.add(waiting.chunk, {place.frame, place.chunk++});
    units.push_back(whole.write(frame));
  }
  return units;
}

void DataWriter::sent() {
  for (; offer_.chunks > 0; --offer_.chunks, waiting_.pop_front()) {
    index_.add(waiting_.front().chunk, {offer_.first.frame, offer_.first.chunk++});
    waiting_bytes_ -= weight_of_chunk(waiting_.front().chunk, waiting_.front().payload_size);
  }
  if (waiting_.empty()) spool_end_ = 0;
  if (offer_.ends) is_due_ = false;
  for (auto& [view, jpeg] : offered_jpegs_) jpegs_[view] = std::move(jpeg);
  offered_jpegs_.clear();
}

}  // namespace mvd
