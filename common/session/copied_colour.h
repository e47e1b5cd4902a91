// SPDX-License-Identifier: LGPL-2.1-or-later
// One recording's coded colour, for another that is to have the same.
#pragma once

#include "common/session/frame_encoder.h"
#include "common/session/recording_reader.h"

namespace mvd {

/// The recording must outlive it. Frames are numbered as the recording's.
class CopiedColour {
 public:
  /// Nothing unless the colour is H.264 of its own, in display order, whole, and has the stream's key frames.
  static std::optional<CopiedColour> of(RecordingReader& recording);

  /// Gives the frame the colour as it decodes, for a codec that cannot take it as it is coded.
  void decode_into(Frame& frame) const;
  /// Past the recording's end, it asks for a key frame.
  void add_to(Additions& additions, int64_t frame) const;

 private:
  explicit CopiedColour(RecordingReader& recording) : recording_(&recording) {}

  RecordingReader* recording_;
};

}  // namespace mvd
