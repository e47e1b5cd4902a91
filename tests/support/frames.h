// SPDX-License-Identifier: LGPL-2.1-or-later
// Frames for tests, and measures of how far two are apart.
#pragma once

#include <cmath>

#include "common/backends/linked.h"
#include "common/base/random.h"
#include "common/scene/test_scene.h"
#include "common/session/stream_decoder.h"
#include "common/session/stream_encoder.h"

namespace mvd::test {

inline constexpr Fraction kRate = {30, 1};
inline constexpr std::array kPresets = {SpeedPreset::Fast, SpeedPreset::Medium, SpeedPreset::Best};

/// The message of the Error that `job` throws; empty if it throws none.
template <class Job>
std::string refusal_by(Job job) {
  try {
    job();
  } catch (const Error& error) {
    return error.what();
  }
  return "";
}

inline const Backends& backends() {
  return pipeline_backends();
}

inline Workers threads(int count) {
  return {count, backends().thread_pool};
}

inline Audience audience(bool carried) {
  return {[carried](PictureCodec) { return carried; }};
}

inline std::vector<Frame> scene_frames(const SceneSettings& settings, Size size, int count) {
  TestScene scene;
  const Workers workers;
  std::vector<Frame> frames;
  for (int index = 0; index < count; ++index) {
    frames.push_back(scene.render(settings, size, index / 30.0, workers));
    frames.back().id = index;
  }
  return frames;
}

/// One view with no texture, whose samples are value(x, y).
template <class Value>
Frame depth_frame(Size size, int bits, Value value) {
  const Plane<uint16_t> samples(size);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) samples.at(x, y) = static_cast<uint16_t>(value(x, y));
  }
  return {{View{.depth = {samples, bits}, .geometry = {DepthFormat::plain(bits)}}}};
}

/// Numbers the frames, and gives their packets in coding order.
inline std::vector<Packet> encode_all(const Codec& codec, const EncoderSettings& settings, std::vector<Frame> frames,
                                      bool carried = false) {
  StreamEncoder encoder(codec, settings, {kRate, {1, 1}, audience(carried)}, backends());
  std::vector<Packet> packets;
  for (int64_t id = 0; id < std::ssize(frames); ++id) {
    frames[id].id = id;
    frames[id].timing = {id * kSecond / 30, kSecond / 30};
    std::ranges::move(encoder.encode(frames[id]), std::back_inserter(packets));
  }
  std::ranges::move(encoder.drain(), std::back_inserter(packets));
  return packets;
}

/// The whole frames, each with the id of its packet.
inline std::vector<Frame> decode_all(const std::vector<Packet>& packets, const DecoderSettings& settings = {}) {
  StreamDecoder decoder(settings, packets.at(0).carriage, backends());
  std::vector<Frame> frames;
  const auto keep = [&](const DecodeResult& result) {
    for (const DecodedFrame& decoded : result.frames) {
      if (decoded.state != DecodedFrame::State::Whole) continue;
      frames.push_back({decoded.frame.views, packets[decoded.frame.id].id});
    }
  };
  for (int64_t index = 0; index < std::ssize(packets); ++index) keep(decoder.decode(packets[index].bytes, index));
  keep(decoder.drain());
  return frames;
}

template <class A, class B>
bool same_samples(const PlaneView<A>& a, const PlaneView<B>& b) {
  if (a.size() != b.size()) return false;
  for (int y = 0; y < a.height(); ++y) {
    if (!std::equal(a.row(y), a.row(y) + a.width(), b.row(y))) return false;
  }
  return true;
}

template <class T>
double rms_error(const PlaneView<T>& a, const PlaneView<T>& b) {
  if (a.size() != b.size()) return INFINITY;
  double sum = 0;
  for (int y = 0; y < a.height(); ++y) {
    for (int x = 0; x < a.width(); ++x) sum += std::pow(a.at(x, y) - b.at(x, y), 2);
  }
  return std::sqrt(sum / static_cast<double>(a.size().area()));
}

inline double psnr(const Texture& a, const Texture& b) {
  return 20 * std::log10(255 / rms_error(a.luma(), b.luma()));
}

inline bool same_holes(const View& a, const View& b) {
  const auto hole = a.geometry.depth_format.hole();
  bool same = a.depth.size() == b.depth.size();
  for (int y = 0; same && y < a.depth.size().height; ++y) {
    for (int x = 0; x < a.depth.size().width; ++x) {
      same &= (a.depth.samples.at(x, y) == hole) == (b.depth.samples.at(x, y) == hole);
    }
  }
  return same;
}

inline bool same_pictures(const Frame& a, const Frame& b) {
  return std::ranges::equal(a.views, b.views, [](const View& x, const View& y) {
    return same_samples(x.depth.samples, y.depth.samples) &&
           std::ranges::equal(x.texture.planes, y.texture.planes, [](auto& p, auto& q) { return same_samples(p, q); });
  });
}

}  // namespace mvd::test
