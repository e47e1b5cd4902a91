// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/stream/levels.h"

#include "common/stream/nal.h"

namespace mvd {
namespace {

constexpr int kH264High = 100;

constexpr Level kH264Levels[] = {{10, "1", 64},      {11, "1.1", 192},    {12, "1.2", 384},    {13, "1.3", 768},
                                 {20, "2", 2000},    {21, "2.1", 4000},   {22, "2.2", 4000},   {30, "3", 10000},
                                 {31, "3.1", 14000}, {32, "3.2", 20000},  {40, "4", 20000},    {41, "4.1", 50000},
                                 {42, "4.2", 50000}, {50, "5", 135000},   {51, "5.1", 240000}, {52, "5.2", 240000},
                                 {60, "6", 240000},  {61, "6.1", 480000}, {62, "6.2", 800000}};
constexpr Level kH265Levels[] = {{30, "1", 128},      {60, "2", 1500},     {63, "2.1", 3000},   {90, "3", 6000},
                                 {93, "3.1", 10000},  {120, "4", 12000},   {123, "4.1", 20000}, {150, "5", 25000},
                                 {153, "5.1", 40000}, {156, "5.2", 60000}, {180, "6", 60000},   {183, "6.1", 120000},
                                 {186, "6.2", 240000}};

// Where a parameter set has its profile and its level. Null for other NAL units.
struct Fields {
  const uint8_t* profile = nullptr;
  const uint8_t* level = nullptr;
};

// The byte that is number `index` once the escapes are gone.
const uint8_t* unescaped_byte(ByteSpan nal, size_t index) {
  int zeros = 0;
  for (const uint8_t& byte : nal) {
    const bool is_escape = zeros >= 2 && byte == 3;
    zeros = byte == 0 ? zeros + 1 : 0;
    if (!is_escape && index-- == 0) return &byte;
  }
  return nullptr;
}

Fields fields_of(ByteSpan nal, PictureCodec codec) {
  constexpr int kH264Sps = 7;
  constexpr int kH265Vps = 32;
  constexpr int kH265Sps = 33;
  // profile_tier_level() has 88 bits before the level.
  constexpr size_t kH265ProfileBytes = 11;
  const int type = nal_type(nal, codec);
  if (codec == PictureCodec::H264) {
    return type == kH264Sps ? Fields{unescaped_byte(nal, 1), unescaped_byte(nal, 3)} : Fields{};
  }
  if (type != kH265Vps && type != kH265Sps) return {};
  const size_t start = type == kH265Vps ? 6 : 3;
  return {unescaped_byte(nal, start), unescaped_byte(nal, start + kH265ProfileBytes)};
}

}  // namespace

std::span<const Level> levels_of(PictureCodec codec) {
  return codec == PictureCodec::H264 ? std::span<const Level>(kH264Levels) : kH265Levels;
}

std::optional<Conformance> conformance_of(ByteSpan access_unit, PictureCodec codec) {
  for (const Nal& nal : split_nals(access_unit, codec)) {
    if (const Fields fields = fields_of(nal.bytes, codec); fields.level) {
      return Conformance{codec == PictureCodec::H264 ? *fields.profile : *fields.profile & 0x1f, *fields.level};
    }
  }
  return std::nullopt;
}

int64_t most_bits_per_second(Conformance conformance, PictureCodec codec) {
  // cpbBrNalFactor.
  const int64_t factor = codec == PictureCodec::H265 ? 1100 : conformance.profile_idc >= kH264High ? 1500 : 1200;
  const auto levels = levels_of(codec);
  const auto level = std::ranges::lower_bound(levels, conformance.level_idc, {}, &Level::idc);
  return factor * (level == levels.end() ? levels.back() : *level).kilobits_per_second;
}

void raise_level(Bytes& access_unit, PictureCodec codec, size_t frame_bytes, Fraction frame_rate, int highest_idc) {
  constexpr Fraction kUsualRate = {30, 1};
  constexpr int kLevel1b = 0x10;
  std::optional<Conformance> wanted = conformance_of(access_unit, codec);
  if (!wanted) return;
  const Fraction rate = frame_rate.numerator > 0 ? frame_rate : kUsualRate;
  // However slow the stream, a frame must fit the decoder's buffer, which holds at least a second's bits.
  const double bits = 8.0 * static_cast<double>(frame_bytes) * std::max(1.0, 1.0 * rate.numerator / rate.denominator);
  for (const Level& level : levels_of(codec)) {
    const bool falls_short = static_cast<double>(most_bits_per_second(*wanted, codec)) < bits;
    if (falls_short && level.idc > wanted->level_idc && level.idc <= highest_idc) wanted->level_idc = level.idc;
  }
  for (const Nal& nal : split_nals(access_unit, codec)) {
    const Fields fields = fields_of(nal.bytes, codec);
    // One byte above 3 in place of another changes no escape.
    if (!fields.level || *fields.level <= 3 || *fields.level >= wanted->level_idc) continue;
    const size_t at = fields.level - access_unit.data();
    access_unit[at] = static_cast<uint8_t>(wanted->level_idc);
    if (codec == PictureCodec::H264 && wanted->profile_idc < kH264High) access_unit[at - 1] &= ~kLevel1b;
  }
}

}  // namespace mvd
