// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/data_reader.h"

namespace mvd {

const std::vector<DataChunk>& DataReader::chunks_in(size_t frame) {
  constexpr size_t kRecentFrames = 3;
  for (const auto& [number, chunks] : recent_) {
    if (number == frame) return chunks;
  }
  const std::vector<Unit> units = recording_.access_unit(frame).units;
  const Unit* data = find_unit(units, kDataUnit);
  if (recent_.size() == kRecentFrames) recent_.pop_front();
  return recent_.emplace_back(frame, data ? read_chunks(data->payload) : std::vector<DataChunk>()).second;
}

DecodedChunk DataReader::decoded(const DataChunk& chunk) const {
  return {chunk.kind, chunk.name, chunk.type, decode_chunk(chunk, backends_, Workers(1, nullptr))};
}

std::vector<DecodedChunk> DataReader::of_frame(size_t frame, DataKind kind) {
  std::vector<DataChunk> own;
  std::ranges::copy_if(chunks_in(frame), std::back_inserter(own), [kind](auto& chunk) { return chunk.kind == kind; });
  std::vector<DecodedChunk> found;
  uint64_t size = 0;
  for (const DataChunk& chunk : own) {
    size += chunk.size;
    require(size <= kMaxRecordBytes, Fault::Limit, "A frame's data passes the limit of ", kMaxRecordBytes >> 20,
            " MiB.");
    if (chunk.coding != DataCoding::Earlier) {
      found.push_back(decoded(chunk));
      continue;
    }
    const uint64_t distance = ByteReader(chunk.payload).varint();
    require(distance <= frame, Fault::Damaged, "the JPEG of frame ", frame, " was cut away");
    const std::vector<DataChunk>& earlier = chunks_in(frame - distance);
    const auto same = std::ranges::find_if(earlier, [&](const DataChunk& other) {
      return other.kind == kind && other.first_number == chunk.first_number && other.size == chunk.size;
    });
    require(same != earlier.end(), Fault::Damaged, "the JPEG of frame ", frame, " was cut away");
    found.push_back(decoded(*same));
  }
  return found;
}

const std::vector<DataChannel>& DataReader::channels() {
  if (!index_) {
    const size_t last = recording_.size() - 1;
    const std::vector<Unit> units = recording_.access_unit(last).units;
    if (const Unit* unit = find_unit(units, kDataIndexUnit)) index_ = DataIndex::read(unit->payload, last);
  }
  if (!index_) {
    DataIndex found;
    for (size_t frame = 0; frame < recording_.size(); ++frame) {
      uint64_t count = 0;
      for (const DataChunk& chunk : chunks_in(frame)) found.add(chunk, {frame, count++});
    }
    index_ = std::move(found);
  }
  return index_->channels();
}

DecodedChunk DataReader::read(const DataChannel& channel, size_t chunk) {
  const DataChannel::Place place = channel.places.at(chunk);
  const std::vector<DataChunk>& chunks = chunks_in(place.frame);
  require(place.chunk < chunks.size() && chunks[place.chunk].kind == channel.kind &&
              chunks[place.chunk].name == channel.name,
          Fault::Damaged, "part of ", channel.name, " is not where the index has it");
  return decoded(chunks[place.chunk]);
}

}  // namespace mvd
