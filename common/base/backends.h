// SPDX-License-Identifier: LGPL-2.1-or-later
// What outside libraries do for us. A front end hands these in; common/backends/ has those that a build links.
#pragma once

#include <array>
#include <memory>
#include <string>

#include "common/base/advice.h"
#include "common/base/bytes.h"
#include "common/base/speed_preset.h"
#include "common/base/workers.h"

namespace mvd {

class ByteSink;
class ByteSource;
class HevcEncoder;
class PictureDecoder;
class PictureEncoder;
class TrackReader;
class TrackWriter;
struct PictureDecoderOptions;
struct PictureFormat;
enum class Colormap;
enum class Container;
enum class PictureCodec : uint8_t;

/// A function that may be absent. Calling an absent one throws Fault::Unsupported, naming the library.
template <class Signature>
struct Backend;

template <class Result, class... Arguments>
struct Backend<Result(Arguments...)> {
  const char* purpose;
  const char* library;
  Result (*function)(Arguments...) = nullptr;

  explicit operator bool() const { return function != nullptr; }
  void check() const {
    require(function != nullptr, {Fault::Unsupported, Advice::UseFullBuild}, "This build cannot ", purpose,
            ". Use one that has ", library, ".");
  }
  Result operator()(Arguments... arguments) const {
    check();
    return function(std::forward<Arguments>(arguments)...);
  }
};

/// Red, green and blue for each grey level.
using ColourTable = std::array<std::array<uint8_t, 3>, 256>;

struct Backends {
  /// Without it, everything runs on the caller's thread.
  MakeThreadPool thread_pool = nullptr;
  /// See stream/picture_encoder.h.
  Backend<std::unique_ptr<PictureEncoder>(const PictureFormat&, SpeedPreset)> h264_encoder = {"write H.264", "libx264"};
  /// See stream/hevc_encoder.h.
  Backend<std::unique_ptr<HevcEncoder>(const PictureFormat&, SpeedPreset, int qp, int b_frames)> hevc_encoder = {
      "write H.265", "libx265"};
  /// See stream/picture_decoder.h.
  Backend<std::unique_ptr<PictureDecoder>(PictureCodec, const PictureDecoderOptions&)> picture_decoder = {
      "decode H.264 or H.265", "libavcodec"};
  /// See session/track.h.
  Backend<std::unique_ptr<TrackReader>(std::shared_ptr<const ByteSource>)> container_reader = {
      "read anything but .mvd, which this is not", "libavformat"};
  Backend<std::unique_ptr<TrackWriter>(ByteSink&, Container)> container_writer = {"write MP4 or Matroska",
                                                                                  "libavformat"};
  Backend<ColourTable(Colormap)> colour_table = {"show depth in colour", "OpenCV"};
  /// Throws Fault::Limit past `most_bytes`.
  Backend<Bytes(ByteSpan, size_t most_bytes)> gunzip = {"read gzip files", "zlib"};
};

}  // namespace mvd
