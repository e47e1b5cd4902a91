// SPDX-License-Identifier: LGPL-2.1-or-later
// The user's own data: records in chunks, and chunks in optional units. docs/format.md gives the bytes.
#pragma once

#include <map>
#include <string>

#include "common/base/backends.h"
#include "common/stream/access_unit.h"

namespace mvd {

inline constexpr UnitType kDataUnit{18};
inline constexpr UnitType kDataOnlyUnit{19};
inline constexpr UnitType kDataIndexUnit{20};

/// The numbers are part of the stream format and of the C API.
enum class DataKind : uint8_t { Metadata, ViewName, Array, Jpeg, Message, Attachment, Source };
enum class DataCoding : uint8_t { Stored, Zstd, JpegXl, Planes, Earlier };

/// The other kinds belong to their frame, and the index does not list them.
inline bool has_channels(DataKind kind) {
  return kind >= DataKind::Message;
}

inline constexpr size_t kMaxRecordBytes = size_t{1} << 28;
inline constexpr size_t kMaxDataNameBytes = 4096;
inline constexpr size_t kMaxChunkRecords = size_t{1} << 16;

/// What outside libraries do for the data. A writer does without those that are absent.
struct DataBackends {
  Backend<Bytes(ByteSpan)> zstd_pack = {"compress data", "libzstd"};
  /// Throws Fault::Damaged past `most_bytes`.
  Backend<Bytes(ByteSpan, size_t most_bytes)> zstd_unpack = {"read this file's data", "libzstd"};
  /// Empty unless it gives the very same bytes back.
  Backend<Bytes(ByteSpan)> jpeg_pack = {"make JPEGs smaller", "libjxl"};
  Backend<Bytes(ByteSpan, size_t size)> jpeg_unpack = {"read this file's JPEGs", "libjxl"};
};

struct DataRecord {
  /// A message's time, an attachment's offset, or a view.
  int64_t number = 0;
  Bytes bytes;
};

/// Records of one kind, name and type.
struct DataChunk {
  DataKind kind = DataKind::Message;
  std::string name;
  std::string type;
  DataCoding coding = DataCoding::Stored;
  uint64_t records = 0;
  /// Of all records, decoded.
  uint64_t size = 0;
  int64_t first_number = 0;
  Bytes payload;
};

/// All chunks of one kind and name.
struct DataChannel {
  struct Place {
    uint64_t frame = 0;
    /// Among the chunks of that frame.
    uint64_t chunk = 0;
  };

  DataKind kind = DataKind::Message;
  std::string name;
  /// Of its first chunk.
  std::string type;
  uint64_t records = 0;
  uint64_t size = 0;
  std::vector<Place> places;
};

class DataIndex {
 public:
  /// Passes over a chunk that belongs to its frame.
  void add(const DataChunk& chunk, DataChannel::Place place);
  const std::vector<DataChannel>& channels() const { return channels_; }

  /// `frame` is the one that is to carry it.
  Unit write(uint64_t frame) const;
  /// Nothing if it was written for another frame, as in a file that was cut or joined.
  static std::optional<DataIndex> read(ByteSpan payload, uint64_t frame);

 private:
  std::vector<DataChannel> channels_;
  std::map<std::pair<DataKind, std::string>, size_t> numbers_;
};

/// Takes the smallest of the codings that fit the type.
DataChunk encode_chunk(DataKind kind, std::string name, std::string type, const std::vector<DataRecord>& records,
                       const DataBackends& backends, const Workers& workers);
/// Of any coding but Earlier.
std::vector<DataRecord> decode_chunk(const DataChunk& chunk, const DataBackends& backends, const Workers& workers);
/// Whether a record of this type is coded best in a chunk of its own.
bool is_picture_type(const std::string& type);

void write_chunk(ByteWriter& out, const DataChunk& chunk);
std::vector<DataChunk> read_chunks(ByteSpan payload);

}  // namespace mvd
