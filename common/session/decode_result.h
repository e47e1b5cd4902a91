// SPDX-License-Identifier: LGPL-2.1-or-later
// What a decoder gives for a buffer.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "common/base/note.h"
#include "common/stream/bound_unit.h"
#include "common/stream/description.h"

namespace mvd {

struct DecodedFrame {
  enum class State {
    /// It has every picture that was asked for, as it was coded.
    Whole,
    /// Ordinary H.264 or H.265: one texture.
    PlainVideo,
    /// After damage: view 0's texture, perhaps with faults, and nothing else.
    PictureOnly,
    /// After damage: all is as it was coded but for the textures, which may have faults or be plain grey.
    FaultyTexture,
    /// Before damage: it leans on a later frame that was lost, so its pictures are only near what was coded.
    Estimated,
  };

  Frame frame;
  State state = State::Whole;
  /// Null for plain video.
  std::shared_ptr<const Description> description;
  /// How far the depth may be from its source. Only the lossless codec states it.
  std::optional<StatedBound> bound;
};

struct DecodeResult {
  /// In display order.
  std::vector<DecodedFrame> frames;
  /// The ids of buffers that will give no frame.
  std::vector<int64_t> dropped;
  /// What went wrong, once for each run of damage.
  std::string warning;
  /// Depth or texture is waiting for a key frame.
  bool wants_key = false;
};

/// For a DecodeResult's warning.
inline Note damage_note(const std::string& warning) {
  return {"damaged"_note, text("The stream is damaged: ", warning, ". What is lost resumes at the next key frame.")};
}

}  // namespace mvd
