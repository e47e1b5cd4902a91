// SPDX-License-Identifier: LGPL-2.1-or-later
// One Wyner-Ziv picture of version 1. Which planes of a stored stream decode hangs on every bit of this model.
#pragma once

#include "common/codecs/codec.h"
#include "common/codecs/wynerziv/plane_decoder.h"
#include "common/codecs/wynerziv/v1/calibration.h"
#include "common/codecs/wynerziv/v1/noise_model.h"

namespace mvd::wynerziv::v1 {

/// What the stream says of a picture.
struct CodedPicture {
  Quantisers quantisers;
  /// What to call it on the back channel; without this, the planes are here.
  std::optional<uint64_t> number;
  std::vector<SentPlane> planes;

  static CodedPicture read(ByteReader& in, Size size);
};

/// Decodes the pictures of one size and kind, learning from each how far to trust its model.
class SyndromeDecoder {
 public:
  SyndromeDecoder(Size size, SpeedPreset preset, const BackChannel& channel, const Workers& workers,
                  Statistics& statistics);

  /// A band stops at its first plane that does not decode, and the side information stands for the rest.
  Plane<float> decode(const CodedPicture& coded, const std::vector<Hypothesis>& hypotheses);
  void forget() { calibrations_ = {}; }

 private:
  // For a band's top plane, which is its sign, and for the others.
  using Calibrations = std::array<Calibration, 2>;

  struct BandResult {
    int failed_planes = 0;
    size_t requested_bytes = 0;
    uint32_t index_checksum = 0;
    Calibrations lessons;
  };

  BandResult decode_band(const CodedPicture& coded, int band, NoiseModel& model, NoiseModel::Band& beliefs) const;

  SyndromeCode code_;
  SpeedPreset preset_;
  const BackChannel& channel_;
  const Workers& workers_;
  Statistics& statistics_;
  // For the DC band, and for the others.
  std::array<Calibrations, 2> calibrations_;
};

}  // namespace mvd::wynerziv::v1
