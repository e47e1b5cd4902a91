// SPDX-License-Identifier: LGPL-2.1-or-later
// The first byte of a lossless depth unit, and the method that needs no model.
#pragma once

#include "common/base/bytes.h"
#include "common/base/frame.h"
#include "common/codecs/padding.h"

namespace mvd::lossless {

enum class Method : uint8_t {
  /// Samples as they are, for noise. The other methods start afresh after it, as at a key frame.
  Stored = 0,
  /// No longer written.
  FastV1 = 1,
  /// The mixing method, with either of its models.
  Quick = 2,
  Thorough = 3,
  /// The only one with further layers, which have no header.
  Progressive = 4,
  /// This and the next are from version 2.
  Fast = 5,
  /// Thorough, in two slices that the encoder parts.
  ThoroughHalves = 6,
};

struct Header {
  Method method = Method::Stored;
  /// The map draws on view 0's.
  bool warped = false;
};

inline constexpr unsigned kWarpedFlag = 0x80;

inline void write_header(ByteWriter& out, Header header) {
  out.byte(static_cast<unsigned>(header.method) | (header.warped ? kWarpedFlag : 0));
}

inline Header read_header(ByteReader& in) {
  const unsigned byte = in.byte();
  const unsigned method = byte & ~kWarpedFlag;
  require(method <= static_cast<unsigned>(Method::ThoroughHalves), Fault::Unsupported,
          "The stream uses lossless method ", method, ", which this release does not know. Update gst-mvd.");
  return {static_cast<Method>(method), (byte & kWarpedFlag) != 0};
}

inline size_t stored_bytes(Size size, int bits) {
  return size.area() * (bits / 8);
}

inline void write_stored(ByteWriter& out, const DepthMap& depth) {
  for (int y = 0; y < depth.samples.height(); ++y) {
    for (int x = 0; x < depth.samples.width(); ++x) {
      for (int shift = 0; shift < depth.bits; shift += 8) out.byte(depth.samples.at(x, y) >> shift);
    }
  }
}

inline Plane<uint16_t> read_stored(ByteReader& in, Size size, int bits) {
  const uint8_t* bytes = in.raw(stored_bytes(size, bits)).data();
  Plane<uint16_t> samples(size);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      for (int shift = 0; shift < bits; shift += 8) samples.at(x, y) |= *bytes++ << shift;
    }
  }
  return samples;
}

}  // namespace mvd::lossless
