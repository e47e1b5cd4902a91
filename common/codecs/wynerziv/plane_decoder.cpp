// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/plane_decoder.h"

#include <cmath>

#include "common/codecs/wynerziv/belief_propagation.h"

namespace mvd::wynerziv {
namespace {

struct Effort {
  /// Each request is for this share of what has come so far.
  double request_growth;
  int patience;
};

Effort effort_of(SpeedPreset preset) {
  constexpr std::array<Effort, 3> kEfforts = {{{0.05, 3}, {0.03, 4}, {0.02, 8}}};
  return kEfforts[static_cast<size_t>(preset)];
}

// The odds of the zeros that fill a plane up.
constexpr float kCertain = 1e12F;

// In bits.
double entropy_of(const std::vector<float>& odds) {
  double bits = 0;
  for (const float each : odds) {
    const float error = 1 / (1 + std::max(each, 1 / each));
    bits -= error * std::log2(error) + (1 - error) * std::log2(1 - error);
  }
  return bits;
}

std::optional<Bytes> if_checked(Bytes bits, size_t count, const Bytes& checksum) {
  bits.resize(count);
  if (!std::ranges::equal(checksums(bits), checksum)) return std::nullopt;
  return bits;
}

}  // namespace

SentPlane SentPlane::read(ByteReader& in, int length) {
  SentPlane plane;
  const int bytes = in.ranged(0, length / 8, "a syndrome's length");
  if (bytes > 0) read_plane(in, kChecksumBits, plane.checksum);
  read_plane(in, bytes > 0 ? 8 * bytes : length, plane.bits);
  return plane;
}

std::optional<Bytes> decode_plane(const SentPlane& sent, const SyndromeCode& code, std::vector<float> odds,
                                  SpeedPreset preset) {
  if (sent.checksum.empty()) return sent.bits;
  const size_t count = odds.size();
  odds.resize(code.length(), kCertain);
  // No more bits will come, so a model that was too sure gets a second try with less faith in it.
  for (int attempt = 0; attempt < 2; ++attempt) {
    BeliefPropagation beliefs(code, odds);
    if (beliefs.solve(sent.bits, 2 * effort_of(preset).patience)) {
      if (auto bits = if_checked(beliefs.bits(), count, sent.checksum)) return bits;
    }
    for (float& each : odds) each = std::sqrt(each);
  }
  return std::nullopt;
}

std::optional<Bytes> request_plane(const BackChannel& channel, Request request, const SyndromeCode& code,
                                   std::vector<float> odds, SpeedPreset preset, size_t& bytes) {
  constexpr int kLeastRequest = 8;
  const Effort effort = effort_of(preset);
  const int count = static_cast<int>(odds.size());
  Bytes checksum;
  Bytes received;
  const auto ask_up_to = [&](int end) {
    request.from = request.to;
    request.to = end;
    const std::optional<Bytes> answer = channel ? channel(request.bytes()) : std::nullopt;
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
  constexpr double kUsualOverhead = 1.15;
  const double entropy = entropy_of(odds);
  if (kUsualOverhead * entropy + kChecksumBits + kLeastRequest < count) {
    int more = std::max(kLeastRequest, static_cast<int>(kFirstShare * entropy));
    odds.resize(code.length(), kCertain);
    BeliefPropagation beliefs(code, std::move(odds));
    while (request.to < count) {
      if (!ask_up_to(std::min(count, request.to + more / 8 * 8))) return std::nullopt;
      if (beliefs.solve(received, effort.patience)) {
        if (auto bits = if_checked(beliefs.bits(), count, checksum)) return bits;
        beliefs.restart();
      }
      more = std::max(kLeastRequest, static_cast<int>(effort.request_growth * request.to));
    }
  }
  received.clear();
  request.to = code.length();
  if (!ask_up_to(code.length() + count)) return std::nullopt;
  return checksum.empty() ? received : if_checked(received, count, checksum);
}

}  // namespace mvd::wynerziv
