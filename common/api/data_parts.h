// SPDX-License-Identifier: LGPL-2.1-or-later
// What the readers' and the writers' functions for the user's data share.
#pragma once

#include "common/api/boundary.h"
#include "common/session/data_reader.h"

struct mvd_reader {
  mvd_reader(std::unique_ptr<mvd::TrackReader> track, const mvd::OptionValues& values, bool checks_frames);

  mvd::RecordingReader recording;
  const mvd::Codec& codec = mvd::find_codec(recording.description().codec);
  /// Without those at the end that carry only data.
  size_t frames = recording.size();
  mvd::Packet picture;
  /// Made when it is first needed. A shared pointer keeps its code out of the decoders' library.
  std::shared_ptr<mvd::DataReader> data;
};

namespace mvd::api {

static_assert(MVD_DATA_METADATA == int(DataKind::Metadata) && MVD_DATA_VIEW_NAME == int(DataKind::ViewName) &&
              MVD_DATA_ARRAY == int(DataKind::Array) && MVD_DATA_JPEG == int(DataKind::Jpeg) &&
              MVD_DATA_MESSAGE == int(DataKind::Message) && MVD_DATA_ATTACHMENT == int(DataKind::Attachment) &&
              MVD_DATA_SOURCE == int(DataKind::Source));

inline DataKind data_kind_of(int kind) {
  require(kind >= 0 && kind <= MVD_DATA_SOURCE, Fault::Settings, "There is no kind of data ", kind, ".");
  return static_cast<DataKind>(kind);
}

inline size_t checked(const mvd_reader* reader, int64_t index) {
  const size_t count = given(reader, "reader").frames;
  require(index >= 0 && static_cast<uint64_t>(index) < count, Fault::Settings, "There is no frame ", index,
          ": the recording has ", count, ".");
  return static_cast<size_t>(index);
}

}  // namespace mvd::api
