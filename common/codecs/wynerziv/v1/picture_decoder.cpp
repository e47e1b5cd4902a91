// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/v1/picture_decoder.h"

namespace mvd::wynerziv::v1 {
namespace {

enum class Delivery : uint8_t { InStream = 0, OnRequest = 1 };

}  // namespace

CodedPicture CodedPicture::read(ByteReader& in, Size size) {
  const uint8_t delivery = in.byte();
  require(delivery <= static_cast<uint8_t>(Delivery::OnRequest), Fault::Unsupported,
          "The stream delivers syndromes in a way that this release does not know. Update gst-mvd.");
  CodedPicture picture = {read_quantisers(in)};
  if (delivery == static_cast<uint8_t>(Delivery::OnRequest)) {
    picture.number = in.varint();
    return picture;
  }
  const auto length = static_cast<int>(blocks_of(size).area());
  picture.planes.resize(picture.quantisers.back().shift + picture.quantisers.back().planes);
  for (SentPlane& plane : picture.planes) plane = SentPlane::read(in, length);
  return picture;
}

SyndromeDecoder::SyndromeDecoder(Size size, SpeedPreset preset, const BackChannel& channel, const Workers& workers,
                                 Statistics& statistics)
    : code_(static_cast<int>(blocks_of(size).area())),
      preset_(preset),
      channel_(channel),
      workers_(workers),
      statistics_(statistics) {}

SyndromeDecoder::BandResult SyndromeDecoder::decode_band(const CodedPicture& coded, int band, NoiseModel& model,
                                                         NoiseModel::Band& beliefs) const {
  const Quantiser& quantiser = coded.quantisers[band];
  BandResult result = {.failed_planes = quantiser.planes};
  for (; result.failed_planes > 0; --result.failed_planes) {
    const int plane = quantiser.shift + result.failed_planes - 1;
    // The DC band has a wave to itself, and its lower planes are the dearest of all.
    constexpr int kReconsideredPlanes = 3;
    if (band == 0 && result.failed_planes <= kReconsideredPlanes) model.reconsider(beliefs);
    const std::vector<float> odds = beliefs.next_odds();
    std::vector<float> corrected = odds;
    const bool top = result.failed_planes == quantiser.planes;
    Calibration calibration = calibrations_[band > 0][top];
    calibration.add(result.lessons[top]);
    calibration.correct(corrected);
    const std::optional<Bytes> bits = coded.number
                                          ? request_plane(channel_, {*coded.number, plane}, code_, std::move(corrected),
                                                          preset_, result.requested_bytes)
                                          : decode_plane(coded.planes[plane], code_, std::move(corrected), preset_);
    if (!bits) break;
    beliefs.accept(*bits);
    result.lessons[top].learn(odds, *bits);
    result.index_checksum = checksum(*bits, result.index_checksum);
  }
  return result;
}

Plane<float> SyndromeDecoder::decode(const CodedPicture& coded, const std::vector<Hypothesis>& hypotheses) {
  constexpr int kFrequencySums = 2 * kBlockSide - 1;
  NoiseModel model(hypotheses, workers_);
  // Bands of the same summed frequency go side by side, and each such wave learns from those before.
  for (int sum = 0; sum < kFrequencySums; ++sum) {
    std::vector<int> wave;
    for (int band = 0; band < kBands; ++band) {
      if (band % kBlockSide + band / kBlockSide == sum && coded.quantisers[band].step > 0) wave.push_back(band);
    }
    std::vector<NoiseModel::Band> beliefs(wave.size());
    std::vector<BandResult> results(wave.size());
    workers_.for_each(static_cast<int>(wave.size()), [&](int i) {
      beliefs[i] = model.open(wave[i], coded.quantisers[wave[i]]);
      results[i] = decode_band(coded, wave[i], model, beliefs[i]);
    });
    model.close(beliefs);
    for (size_t i = 0; i < wave.size(); ++i) {
      for (const bool top : {false, true}) calibrations_[sum > 0][top].add(results[i].lessons[top]);
      statistics_["planes"] += coded.quantisers[wave[i]].planes;
      statistics_["failed-planes"] += results[i].failed_planes;
      statistics_["wz-bytes"] += results[i].requested_bytes;
      statistics_["requested-bytes"] += results[i].requested_bytes;
      statistics_["index-checksum"] += results[i].index_checksum;
    }
  }
  if (coded.number && channel_) channel_(Request{*coded.number, Request::kDone}.bytes());
  return model.picture();
}

}  // namespace mvd::wynerziv::v1
