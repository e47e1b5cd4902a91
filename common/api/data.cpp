// SPDX-License-Identifier: LGPL-2.1-or-later
// The user's own data, read, and sound, copied.
#include "common/api/data_parts.h"
#include "common/backends/avformat_sound.h"
#include "common/backends/data_coders.h"
#include "mvd_features.h"

using namespace mvd;
using namespace mvd::api;

namespace {

DataReader& data_reader_of(mvd_reader* reader) {
  mvd_reader& self = given(reader, "reader");
  if (!self.data) self.data = std::make_shared<DataReader>(self.recording, data_backends());
  return *self.data;
}

void report_records(const DecodedChunk& chunk, mvd_data_callback callback, void* user) {
  for (const DataRecord& record : chunk.records) {
    const mvd_data data = {static_cast<int>(chunk.kind), chunk.name.c_str(), chunk.type.c_str(), record.number,
                           record.bytes.data(),          record.bytes.size()};
    given(callback, "callback")(user, &data);
  }
}

}  // namespace

mvd_status mvd_copy_sound(const char* recording, const char* source, const char* out,
                          [[maybe_unused]] int ends_with_video, int* tracks, mvd_error* error) {
  return guarded(error, [&] {
    given(tracks, "tracks") = 0;
    require(recording && source && out, Fault::Settings, "A path is NULL.");
    backends().container_writer.check();
#if MVD_HAS_AVFORMAT
    *tracks = copy_sound(recording, source, out, ends_with_video != 0);
#endif
  });
}

mvd_status mvd_reader_frame_data(mvd_reader* reader, int64_t index, int kind, mvd_data_callback callback, void* user,
                                 mvd_error* error) {
  return guarded(error, [&] {
    require(!has_channels(data_kind_of(kind)), Fault::Settings, "Messages and attachments belong to no frame.");
    for (const DecodedChunk& chunk : data_reader_of(reader).of_frame(checked(reader, index), data_kind_of(kind))) {
      report_records(chunk, callback, user);
    }
  });
}

mvd_status mvd_reader_channels(mvd_reader* reader, void (*each)(void* user, const mvd_channel* channel), void* user,
                               mvd_error* error) {
  return guarded(error, [&] {
    for (const DataChannel& own : data_reader_of(reader).channels()) {
      const mvd_channel channel = {
          static_cast<int>(own.kind), own.name.c_str(), own.type.c_str(), own.records, own.size, own.places.size()};
      given(each, "each")(user, &channel);
    }
  });
}

mvd_status mvd_reader_read_chunk(mvd_reader* reader, size_t channel, size_t chunk, mvd_data_callback callback,
                                 void* user, mvd_error* error) {
  return guarded(error, [&] {
    DataReader& data = data_reader_of(reader);
    const std::vector<DataChannel>& channels = data.channels();
    require(channel < channels.size() && chunk < channels[channel].places.size(), Fault::Settings, "There is no chunk ",
            chunk, " of channel ", channel, ".");
    report_records(data.read(channels[channel], chunk), callback, user);
  });
}
