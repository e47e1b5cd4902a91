// SPDX-License-Identifier: LGPL-2.1-or-later
// The part of decoding that differs between the codec's versions: one view's Wyner-Ziv pictures.
#pragma once

#include "common/codecs/wynerziv/hole_runs.h"
#include "common/codecs/wynerziv/wynerziv.h"

namespace mvd::wynerziv {

/// Side information works on samples from 0 to 255.
inline constexpr float kLevelsPerUnit = 4;

class ViewDecoder {
 public:
  /// Gives the levels of each component, padded to whole blocks. The holes are those of a depth map.
  using Pending = std::function<std::vector<Plane<float>>(const Neighbourhood& near, const HoleRuns& holes)>;

  virtual ~ViewDecoder() = default;
  /// Reads pictures of these sizes, to be decoded when the frames around them are there.
  virtual Pending read(ByteReader& in, const std::vector<Size>& sizes) = 0;
  /// So that a frame is the same whichever key frame decoding started at.
  virtual void forget() = 0;
};

/// The setup outlives the result.
std::unique_ptr<ViewDecoder> make_view_decoder(const DecoderSetup& setup, const DecoderOptions& options);

namespace v1 {
std::unique_ptr<ViewDecoder> make_view_decoder(const DecoderSetup& setup, const DecoderOptions& options);
}

}  // namespace mvd::wynerziv
