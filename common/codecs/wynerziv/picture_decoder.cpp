// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/picture_decoder.h"

#include <cmath>

#include "common/codecs/wynerziv/belief_propagation.h"
#include "common/codecs/wynerziv/picture_encoder.h"

namespace mvd::wynerziv {
namespace {

struct Effort {
  /// Each request is for this share of what has come so far.
  double request_growth;
  int patience;
};

Effort effort_of(SpeedPreset preset) {
  constexpr std::array<Effort, 3> kEfforts = {{{0.12, 3}, {0.06, 4}, {0.03, 8}}};
  return kEfforts[static_cast<size_t>(preset)];
}

bool has_checksum(ByteSpan bits, const Bytes& checksum) {
  return std::ranges::equal(checksums(std::vector<Word>(bits.begin(), bits.end())), checksum);
}

double entropy_of(const std::vector<float>& odds) {
  double bits = 0;
  for (const float each : odds) {
    const float error = 1 / (1 + std::max(each, 1 / each));
    bits -= error * std::log2(error) + (1 - error) * std::log2(1 - error);
  }
  return bits;
}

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
  for (SentPlane& plane : picture.planes) {
    const int bytes = in.ranged(0, length / 8, "a syndrome's length");
    if (bytes > 0) read_plane(in, kChecksumBits, plane.checksum);
    read_plane(in, bytes > 0 ? 8 * bytes : length, plane.bits);
  }
  return picture;
}

SyndromeDecoder::SyndromeDecoder(Size size, SpeedPreset preset, const BackChannel& channel, const Workers& workers,
                                 Statistics& statistics)
    : code_(static_cast<int>(blocks_of(size).area())),
      preset_(preset),
      channel_(channel),
      workers_(workers),
      statistics_(statistics) {}

std::optional<Bytes> SyndromeDecoder::decode_sent(const CodedPicture::SentPlane& sent, std::vector<float> odds) const {
  if (sent.checksum.empty()) return sent.bits;
  // No more bits will come, so a model that was too sure gets a second try with less faith in it.
  for (int attempt = 0; attempt < 2; ++attempt) {
    BeliefPropagation beliefs(code_, odds);
    if (beliefs.solve(sent.bits, 2 * effort_of(preset_).patience) && has_checksum(beliefs.bits(), sent.checksum)) {
      return beliefs.bits();
    }
    for (float& each : odds) each = std::sqrt(each);
  }
  return std::nullopt;
}

std::optional<Bytes> SyndromeDecoder::decode_by_request(Request request, std::vector<float> odds, size_t& bytes) const {
  constexpr int kLeastRequest = 16;
  const Effort effort = effort_of(preset_);
  const int length = code_.length();
  Bytes checksum;
  Bytes received;
  const auto ask_up_to = [&](int end) {
    request.from = request.to;
    request.to = end;
    const std::optional<Bytes> answer = channel_ ? channel_(request.bytes()) : std::nullopt;
    const int expected = divide_up(request.to - request.from, 8) + (request.from == 0 ? kChecksumBits / 8 : 0);
    if (!answer || std::ssize(*answer) != expected) return false;
    bytes += answer->size();
    ByteReader in(*answer);
    if (request.from == 0) read_plane(in, kChecksumBits, checksum);
    read_plane(in, request.to - request.from, received);
    return true;
  };

  // No code does with fewer bits than the entropy, but the model may overrate that.
  constexpr double kFirstShare = 0.85;
  int more = std::max(8, static_cast<int>(kFirstShare * entropy_of(odds)));
  BeliefPropagation beliefs(code_, std::move(odds));
  while (request.to < length) {
    if (!ask_up_to(std::min(length, request.to + more / 8 * 8))) return std::nullopt;
    if (beliefs.solve(received, effort.patience)) {
      if (has_checksum(beliefs.bits(), checksum)) return beliefs.bits();
      beliefs.restart();
    }
    more = std::max(kLeastRequest, static_cast<int>(effort.request_growth * request.to));
  }
  received.clear();
  return ask_up_to(2 * length) && has_checksum(received, checksum) ? std::optional(received) : std::nullopt;
}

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
    const std::optional<Bytes> bits =
        coded.number ? decode_by_request({*coded.number, plane}, std::move(corrected), result.requested_bytes)
                     : decode_sent(coded.planes[plane], std::move(corrected));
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

}  // namespace mvd::wynerziv
