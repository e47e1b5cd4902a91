// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/data_units.h"

#include <sstream>

#include "common/base/limits.h"
#include "common/codecs/lossless/lossless.h"

namespace mvd {
namespace {

constexpr std::string_view kJpegType = "image/jpeg";
// A record's two varints.
constexpr size_t kMostRecordOverhead = 20;
constexpr int kMostSampleChannels = 4;

// Interleaved samples, little-endian.
struct SampleGrid {
  Size size;
  int channels = 1;
  int sample_bytes = 1;

  uint64_t bytes() const { return static_cast<uint64_t>(size.area()) * channels * sample_bytes; }
  size_t offset(int x, int y, int channel) const {
    return ((static_cast<size_t>(y) * size.width + x) * channels + channel) * sample_bytes;
  }
  unsigned at(const Bytes& samples, int x, int y, int channel) const {
    const size_t low = offset(x, y, channel);
    return samples[low] | (sample_bytes == 2 ? samples[low + 1] << 8 : 0);
  }
  unsigned mask() const { return (1U << 8 * sample_bytes) - 1; }
  // What a sample is coded as a difference from: for red and blue, green less mid-grey.
  unsigned base(const Bytes& samples, int x, int y, int channel) const {
    return channels >= 3 && (channel == 0 || channel == 2) ? at(samples, x, y, 1) - (mask() + 1) / 2 : 0;
  }
};

// Of a type such as "<u2 480 640" or "|u1 480 640 3". Small arrays are not worth the coder's start.
std::optional<SampleGrid> grid_of_type(const std::string& type) {
  constexpr int kLeastSide = 16;
  std::istringstream words(type);
  std::string sample;
  SampleGrid grid;
  if (!(words >> sample >> grid.size.height >> grid.size.width)) return std::nullopt;
  if (!words.eof() && !(words >> grid.channels)) return std::nullopt;
  grid.sample_bytes = sample == "<u2" || sample == "<i2" ? 2 : sample == "|u1" || sample == "|b1" ? 1 : 0;
  const auto [least, most] = std::minmax(grid.size.width, grid.size.height);
  const bool fits = grid.sample_bytes > 0 && least >= kLeastSide && most <= kMaxSide && grid.channels >= 1 &&
                    grid.channels <= kMostSampleChannels;
  return fits ? std::optional(grid) : std::nullopt;
}

Bytes encode_grid(const SampleGrid& grid, const Bytes& samples, const Workers& workers) {
  ByteWriter out;
  for (const int figure : {grid.size.width, grid.size.height, grid.channels, grid.sample_bytes}) out.varint(figure);
  for (int channel = 0; channel < grid.channels; ++channel) {
    const auto plane = Plane<uint16_t>::uninitialised(grid.size);
    for (int y = 0; y < plane.height(); ++y) {
      for (int x = 0; x < plane.width(); ++x) {
        plane.at(x, y) = (grid.at(samples, x, y, channel) - grid.base(samples, x, y, channel)) & grid.mask();
      }
    }
    out.block(lossless::encode_plane({plane, 8 * grid.sample_bytes}, SpeedPreset::Fast, workers));
  }
  return out.take();
}

Bytes decode_grid(ByteSpan payload, uint64_t size, const Workers& workers) {
  ByteReader in(payload);
  const SampleGrid grid = {{in.ranged(1, kMaxSide, "an array's width"), in.ranged(1, kMaxSide, "an array's height")},
                           in.ranged(1, kMostSampleChannels, "an array's channels"),
                           in.ranged(1, 2, "an array's sample size")};
  require(grid.bytes() == size, Fault::Damaged, "an array does not have its stated size");
  std::vector<ByteSpan> coded(grid.channels);
  for (ByteSpan& plane : coded) plane = in.block();
  Bytes samples(size);
  for (const int channel : {1, 0, 2, 3}) {
    if (channel >= grid.channels) continue;
    const DepthMap plane = lossless::decode_plane(coded[channel], grid.size, 8 * grid.sample_bytes, workers);
    for (int y = 0; y < grid.size.height; ++y) {
      for (int x = 0; x < grid.size.width; ++x) {
        const unsigned sample = plane.samples.at(x, y) + grid.base(samples, x, y, channel);
        samples[grid.offset(x, y, channel)] = static_cast<uint8_t>(sample);
        if (grid.sample_bytes == 2) samples[grid.offset(x, y, channel) + 1] = static_cast<uint8_t>(sample >> 8);
      }
    }
  }
  return samples;
}

void write_data_name(ByteWriter& out, const std::string& name) {
  out.block({reinterpret_cast<const uint8_t*>(name.data()), name.size()});
}

std::string read_data_name(ByteReader& in) {
  const ByteSpan name = in.block();
  require(name.size() <= kMaxDataNameBytes && std::ranges::count(name, 0) == 0, Fault::Damaged,
          "a name of some data is not valid");
  return {name.begin(), name.end()};
}

}  // namespace

bool is_picture_type(const std::string& type) {
  return type == kJpegType || grid_of_type(type);
}

DataChunk encode_chunk(DataKind kind, std::string name, std::string type, const std::vector<DataRecord>& records,
                       const DataBackends& backends, const Workers& workers) {
  DataChunk chunk = {kind, std::move(name), std::move(type), DataCoding::Stored, records.size(), 0, records[0].number};
  ByteWriter out;
  uint64_t before = chunk.first_number;
  for (const DataRecord& record : records) {
    out.signed_varint(static_cast<int64_t>(record.number - before));
    out.block(record.bytes);
    before = record.number;
    chunk.size += record.bytes.size();
  }
  chunk.payload = out.take();
  const auto offer = [&chunk](DataCoding coding, Bytes payload) {
    if (payload.empty() || payload.size() >= chunk.payload.size()) return;
    chunk.coding = coding;
    chunk.payload = std::move(payload);
  };
  if (backends.zstd_pack) offer(DataCoding::Zstd, backends.zstd_pack(chunk.payload));
  if (records.size() > 1) return chunk;
  if (chunk.type == kJpegType && backends.jpeg_pack) offer(DataCoding::JpegXl, backends.jpeg_pack(records[0].bytes));
  if (const auto grid = grid_of_type(chunk.type); grid && grid->bytes() == chunk.size) {
    offer(DataCoding::Planes, encode_grid(*grid, records[0].bytes, workers));
  }
  return chunk;
}

std::vector<DataRecord> decode_chunk(const DataChunk& chunk, const DataBackends& backends, const Workers& workers) {
  require(chunk.coding <= DataCoding::Earlier, Fault::Unsupported, "The stream has data in coding ",
          static_cast<int>(chunk.coding), ", which this release does not know. Update gst-mvd.");
  require(chunk.coding != DataCoding::Earlier, Fault::Damaged, "some data refers to what is not there");
  std::vector<DataRecord> records;
  if (chunk.coding == DataCoding::JpegXl) {
    records.push_back({chunk.first_number, backends.jpeg_unpack(chunk.payload, chunk.size)});
  } else if (chunk.coding == DataCoding::Planes) {
    records.push_back({chunk.first_number, decode_grid(chunk.payload, chunk.size, workers)});
  } else {
    const Bytes content = chunk.coding == DataCoding::Stored
                              ? chunk.payload
                              : backends.zstd_unpack(chunk.payload, chunk.size + chunk.records * kMostRecordOverhead);
    uint64_t number = chunk.first_number;
    for (ByteReader in(content); !in.at_end() && records.size() <= chunk.records;) {
      number += in.signed_varint();
      const ByteSpan bytes = in.block();
      records.push_back({static_cast<int64_t>(number), {bytes.begin(), bytes.end()}});
    }
  }
  uint64_t size = 0;
  for (const DataRecord& record : records) size += record.bytes.size();
  require(records.size() == chunk.records && size == chunk.size, Fault::Damaged,
          "a chunk of data does not hold what it states");
  return records;
}

void write_chunk(ByteWriter& out, const DataChunk& chunk) {
  out.byte(static_cast<unsigned>(chunk.kind));
  write_data_name(out, chunk.name);
  write_data_name(out, chunk.type);
  out.byte(static_cast<unsigned>(chunk.coding));
  out.varint(chunk.records);
  out.varint(chunk.size);
  out.signed_varint(chunk.first_number);
  out.block(chunk.payload);
}

std::vector<DataChunk> read_chunks(ByteSpan payload) {
  std::vector<DataChunk> chunks;
  for (ByteReader in(payload); !in.at_end();) {
    DataChunk& chunk = chunks.emplace_back();
    chunk.kind = static_cast<DataKind>(in.byte());
    chunk.name = read_data_name(in);
    chunk.type = read_data_name(in);
    chunk.coding = static_cast<DataCoding>(in.byte());
    chunk.records = in.ranged(1, kMaxChunkRecords, "a chunk's count of records");
    chunk.size = in.ranged(0, kMaxRecordBytes, "a chunk's size");
    chunk.first_number = in.signed_varint();
    const ByteSpan coded = in.block();
    chunk.payload.assign(coded.begin(), coded.end());
  }
  return chunks;
}

void DataIndex::add(const DataChunk& chunk, DataChannel::Place place) {
  if (!has_channels(chunk.kind)) return;
  const auto [found, is_new] = numbers_.try_emplace({chunk.kind, chunk.name}, channels_.size());
  if (is_new) channels_.push_back({chunk.kind, chunk.name, chunk.type});
  DataChannel& channel = channels_[found->second];
  channel.records += chunk.records;
  channel.size += chunk.size;
  channel.places.push_back(place);
}

Unit DataIndex::write(uint64_t frame) const {
  ByteWriter out;
  out.varint(frame);
  for (const DataChannel& channel : channels_) {
    out.byte(static_cast<unsigned>(channel.kind));
    write_data_name(out, channel.name);
    write_data_name(out, channel.type);
    out.varint(channel.records);
    out.varint(channel.size);
    out.varint(channel.places.size());
    uint64_t before = 0;
    for (const DataChannel::Place& place : channel.places) {
      out.varint(place.frame - before);
      out.varint(place.chunk);
      before = place.frame;
    }
  }
  return {kDataIndexUnit, 0, 0, out.take(), true};
}

std::optional<DataIndex> DataIndex::read(ByteSpan payload, uint64_t frame) {
  ByteReader in(payload);
  if (in.varint() != frame) return std::nullopt;
  DataIndex index;
  while (!in.at_end()) {
    DataChannel channel = {static_cast<DataKind>(in.byte()), read_data_name(in), read_data_name(in), in.varint(),
                           in.varint()};
    uint64_t at = 0;
    for (uint64_t left = in.varint(); left > 0; --left) {
      at += in.varint();
      require(at <= frame, Fault::Damaged, "the index of the data leads past the end");
      channel.places.push_back({at, in.varint()});
    }
    index.channels_.push_back(std::move(channel));
  }
  return index;
}

}  // namespace mvd
