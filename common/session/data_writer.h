// SPDX-License-Identifier: LGPL-2.1-or-later
// Gathers the user's data into chunks, and shares those out among a recording's frames.
#pragma once

#include <cstdio>
#include <deque>

#include "common/session/data_units.h"

namespace mvd {

struct GivenData {
  DataKind kind = DataKind::Message;
  std::string name;
  std::string type;
  int64_t number = 0;
  ByteSpan bytes;
};

class DataWriter {
 public:
  /// A frame takes chunks until it has this much of them.
  static constexpr size_t kFrameShare = size_t{1} << 24;

  DataWriter(const DataBackends& backends, int threads, MakeThreadPool pool)
      : backends_(backends), workers_(threads, pool) {}

  /// Of a kind that has channels. An attachment comes in pieces, and ends with an empty one.
  void add(const GivenData& data);
  /// Codes what belongs to a frame.
  std::vector<DataChunk> chunks_of(std::span<const GivenData> data, int64_t frame);
  /// The units of a frame: its own chunks, and its share of those that wait. With `may_end`, also the index if that
  /// leaves none waiting. Nothing changes until sent() is called.
  std::vector<Unit> units_for(int64_t frame, std::vector<DataChunk> own, bool may_end);
  void sent();

  bool fills_a_frame() const { return waiting_bytes_ >= kFrameShare; }
  /// Whether chunks or the index are still to be sent.
  bool is_due() const { return is_due_; }

 private:
  using Key = std::pair<DataKind, std::string>;
  struct Open {
    std::string type;
    std::vector<DataRecord> records;
    size_t size = 0;
  };
  /// Past a frame's share, payloads wait in a temporary file.
  struct Waiting {
    DataChunk chunk;
    size_t payload_size = 0;
    std::optional<off_t> spooled_at;
  };
  struct LastJpeg {
    Bytes bytes;
    int64_t frame = 0;
  };
  struct CloseFile {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };

  void append(const Key& key, const std::string& type, int64_t number, ByteSpan bytes);
  void close(std::map<Key, Open>::iterator open);
  void close_all();
  DataChunk fetch(const Waiting& waiting) const;

  DataBackends backends_;
  Workers workers_;
  std::map<Key, Open> open_;
  size_t open_bytes_ = 0;
  std::deque<Waiting> waiting_;
  size_t waiting_bytes_ = 0;
  std::unique_ptr<std::FILE, CloseFile> spool_;
  off_t spool_end_ = 0;
  /// The size of each attachment so far; nothing once it has ended.
  std::map<std::string, std::optional<int64_t>> attached_;
  /// By view. The second holds those of a frame that is not sent yet.
  std::map<int64_t, LastJpeg> jpegs_, offered_jpegs_;
  DataIndex index_;
  bool is_due_ = false;

  struct Offer {
    DataChannel::Place first;
    size_t chunks = 0;
    bool ends = false;
  } offer_;
};

}  // namespace mvd
