// SPDX-License-Identifier: LGPL-2.1-or-later
// Takes frames out of a depth-only stream, so that the others still decode.
#pragma once

#include "common/session/stream_decoder.h"
#include "common/session/stream_encoder.h"

namespace mvd {

/// The frames from a gap to the next key frame were predicted from what is gone. They are decoded here and coded again
/// without loss, so they keep their values and their stated bound. Frames are given in order, and are numbered afresh.
class DepthBridge {
 public:
  explicit DepthBridge(const Backends& backends) : backends_(backends) {}

  void skip(AccessUnit unit);
  /// What is to be sent for the frame. A codec that holds frames back is not bridged.
  AccessUnit keep(AccessUnit unit);
  /// Whether frames are being coded again, which a key frame would end.
  bool wants_key() const { return is_broken_; }

 private:
  void remember(AccessUnit unit);
  std::optional<Frame> catch_up();
  std::optional<AccessUnit> coded_again(const AccessUnit& unit);

  Backends backends_;
  std::optional<Description> description_;
  // Since the last key frame, and not yet decoded.
  std::vector<AccessUnit> backlog_;
  std::optional<StatedBound> bound_;
  std::unique_ptr<StreamDecoder> decoder_;
  std::unique_ptr<StreamEncoder> encoder_;
  bool is_broken_ = false;
  uint32_t skipped_ = 0;
  int64_t next_id_ = 0;
};

}  // namespace mvd
