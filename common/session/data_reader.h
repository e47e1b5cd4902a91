// SPDX-License-Identifier: LGPL-2.1-or-later
// Finds the user's data in a recording.
#pragma once

#include <deque>

#include "common/session/data_units.h"
#include "common/session/recording_reader.h"

namespace mvd {

struct DecodedChunk {
  DataKind kind = DataKind::Message;
  std::string name;
  std::string type;
  std::vector<DataRecord> records;
};

/// The recording must outlive it. Whatever cannot be had whole throws Fault::Damaged.
class DataReader {
 public:
  DataReader(RecordingReader& recording, const DataBackends& backends) : recording_(recording), backends_(backends) {}

  std::vector<DecodedChunk> of_frame(size_t frame, DataKind kind);
  /// From the index, or without one from all frames.
  const std::vector<DataChannel>& channels();
  DecodedChunk read(const DataChannel& channel, size_t chunk);

 private:
  /// Valid until the next call.
  const std::vector<DataChunk>& chunks_in(size_t frame);
  DecodedChunk decoded(const DataChunk& chunk) const;

  RecordingReader& recording_;
  DataBackends backends_;
  std::optional<DataIndex> index_;
  /// Channels are read side by side, so the frames that were read last are kept.
  std::deque<std::pair<size_t, std::vector<DataChunk>>> recent_;
};

}  // namespace mvd
