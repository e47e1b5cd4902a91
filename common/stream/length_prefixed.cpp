// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/stream/length_prefixed.h"

#include <utility>

#include "common/stream/nal.h"

namespace mvd {

uint64_t big_endian(ByteReader& in, int bytes) {
  uint64_t value = 0;
  for (const uint8_t byte : in.raw(bytes)) value = value << 8 | byte;
  return value;
}

Bytes with_length_prefixes(ByteSpan annex_b, PictureCodec codec) {
  Bytes sample;
  sample.reserve(annex_b.size());
  for (const Nal& nal : split_nals(annex_b, codec)) {
    for (int shift = 24; shift >= 0; shift -= 8) sample.push_back(static_cast<uint8_t>(nal.bytes.size() >> shift));
    sample.insert(sample.end(), nal.bytes.begin(), nal.bytes.end());
  }
  return sample;
}

LengthPrefixed::LengthPrefixed(ByteSpan configuration, PictureCodec codec) : codec_(codec) {
  constexpr int kBeforeLengthInAvc = 4;
  constexpr int kBeforeLengthInHevc = 21;
  ByteReader in(configuration);
  in.raw(codec == PictureCodec::H264 ? kBeforeLengthInAvc : kBeforeLengthInHevc);
  length_bytes_ = (in.byte() & 3) + 1;
  ByteWriter sets;
  const auto copy_sets = [&](uint64_t count) {
    while (count-- > 0) append_nal(sets, in.raw(big_endian(in, 2)));
  };
  if (codec == PictureCodec::H264) {
    copy_sets(in.byte() & 0x1f);
    copy_sets(in.byte());
  } else {
    for (int types = in.byte(); types > 0; --types) {
      in.byte();
      copy_sets(big_endian(in, 2));
    }
  }
  parameter_sets_ = sets.take();
}

Bytes LengthPrefixed::annex_b(ByteSpan sample, bool with_parameter_sets) const {
  ByteWriter out;
  for (ByteReader in(sample); !in.at_end();) {
    const ByteSpan nal = in.raw(big_endian(in, length_bytes_));
    // A delimiter must stay first.
    if (!is_delimiter(nal, codec_) && std::exchange(with_parameter_sets, false)) out.raw(parameter_sets_);
    append_nal(out, nal);
  }
  return out.take();
}

}  // namespace mvd
