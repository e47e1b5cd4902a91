// SPDX-License-Identifier: LGPL-2.1-or-later
// The description of a stream, repeated on every key frame.
#pragma once

#include "common/base/bytes.h"
#include "common/base/frame.h"
#include "common/stream/access_unit.h"

namespace mvd {

/// The numbers are part of the stream format.
enum class CodecId : uint8_t {
  Lossless = 1,
  Edge = 2,
  Segment = 3,
  Silhouette = 4,
  WarpStack = 5,
  WynerZivDepth = 6,
  WynerZivTexture = 7,
  Multiview = 8,
};

enum class PictureCodec : uint8_t { None = 0, H264 = 1, H265 = 2 };

/// How the parts of a stream rest on each other: what a decoder must supply, and what an extractor may drop.
struct Structure {
  /// Of the BasePicture units.
  PictureCodec base_picture = PictureCodec::None;
  /// The codec itself writes and reads all texture, base pictures included.
  bool own_texture = false;
  /// The codec is given the decoded texture and its motion, at both ends.
  bool depth_needs_texture = false;
  bool texture_needs_depth = false;
  /// No view decodes without the units of the others.
  bool joint_views = false;
  /// The most frames by which decoding holds pictures back.
  int decoder_delay = 0;
  /// The view that the base picture shows, and that all others rest on. Only with `own_texture` can it be above 0.
  int base_view = 0;

  /// The depth decodes with no work on any texture.
  bool depth_stands_alone() const { return !own_texture && !depth_needs_texture; }
  bool operator==(const Structure&) const = default;
};

struct Description {
  Fraction frame_rate;
  Fraction pixel_aspect{1, 1};
  CodecId codec = CodecId::Lossless;
  int codec_version = 0;
  Structure structure;
  /// Of the decoded frames.
  Layout layout;
  /// The codec's own, for what holds over a whole key-frame interval.
  Bytes parameters;
  /// Those after the layout's, up to the base view: an extractor had to keep them, and a decoder does not give them.
  std::vector<ViewLayout> hidden_views;

  /// With the hidden views.
  Layout coded_layout() const;
  /// Of the base view's texture, or else of its depth.
  Size base_size() const;
  bool operator==(const Description&) const = default;
};

Unit write_description(const Description& description);
/// Also checks the layout against the limits.
Description read_description(ByteSpan payload);
Description description_of(const AccessUnit& key_frame);
/// The least size of a key frame with this layout, which is 0 for most. An arithmetic code can stand for any number of
/// samples in no bytes; with this, a tiny stream cannot make a decoder set up huge pictures.
size_t least_key_bytes(const Layout& layout);
/// A width and a height, within the limits.
Size read_size(ByteReader& in);
/// A description's first field.
Fraction read_frame_rate(ByteReader& in);

}  // namespace mvd
