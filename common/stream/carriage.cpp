// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/stream/carriage.h"

#include <algorithm>
#include <utility>

#include "common/base/advice.h"
#include "common/stream/nal.h"

namespace mvd {
namespace {

// Parsers and muxers move parameter sets and delimiters about, but leave slices as they are.
Bytes check_of_slices(const std::vector<Nal>& nals) {
  uint32_t sum = 0;
  for (const Nal& nal : nals) {
    if (nal.is_slice) sum = checksum(nal.bytes, sum);
  }
  ByteWriter out;
  out.word32(sum);
  return out.take();
}

// So they have no checksum where they lie, and one wrong bit there changes every picture. The access unit has a copy.
Bytes parameter_sets_of(const std::vector<Nal>& nals, Carriage carriage) {
  ByteWriter sets;
  for (const Nal& nal : nals) {
    if (is_parameter_set(nal.bytes, carriage)) append_nal(sets, nal.bytes);
  }
  return sets.take();
}

// The level is left out, since it is raised after the copy is made.
bool same_but_for_level(ByteSpan a, ByteSpan b, Carriage carriage) {
  const bool is_picture_set = nal_type(a, carriage) == (carriage == Carriage::H264 ? 8 : 34);
  const size_t start = is_picture_set ? 0 : carriage == Carriage::H264 ? 4 : 24;
  return std::ranges::equal(a.subspan(std::min(start, a.size())), b.subspan(std::min(start, b.size())));
}

void restore_parameter_sets(ByteSpan copy, Carriage carriage, Unpacked& result) {
  const std::vector<Nal> sets = split_nals(copy, carriage);
  ByteWriter picture;
  bool restored = false;
  for (const Nal& nal : split_nals(result.picture, carriage)) {
    if (!is_delimiter(nal.bytes, carriage) && !std::exchange(restored, true)) picture.raw(copy);
    const auto has_its_type = [&](const Nal& set) {
      return nal_type(set.bytes, carriage) == nal_type(nal.bytes, carriage);
    };
    const auto is_the_same = [&](const Nal& set) {
      return has_its_type(set) && same_but_for_level(set.bytes, nal.bytes, carriage);
    };
    if (std::ranges::none_of(sets, has_its_type)) {
      append_nal(picture, nal.bytes);
    } else if (std::ranges::none_of(sets, is_the_same)) {
      result.had_other_parameter_sets = true;
    }
  }
  result.picture = picture.take();
}

size_t size_of_slices(const std::vector<Nal>& nals) {
  size_t size = 0;
  for (const Nal& nal : nals) size += nal.is_slice ? nal.bytes.size() : 0;
  return size;
}

size_t least_bytes(const AccessUnit& unit) {
  return unit.starts_depth() ? least_key_bytes(description_of(unit).coded_layout()) : 0;
}

// `outside` is the size of the slices that carry the access unit.
Bytes write_padded(AccessUnit unit, size_t outside) {
  Bytes bytes = write_access_unit(unit);
  const size_t least = least_bytes(unit);
  if (bytes.size() + outside >= least) return bytes;
  // Zeros would need escapes in an SEI message.
  unit.units.push_back({UnitType::Padding, 0, 0, Bytes(least - outside - bytes.size(), UINT8_MAX), true});
  return write_access_unit(unit);
}

void check_padding(const AccessUnit& unit, size_t size) {
  const size_t least = least_bytes(unit);
  require(size >= least, Fault::Limit, "A key frame of ", size,
          " bytes claims pictures for which the limit is at least ", least,
          " bytes. No encoder writes such a stream: check where it came from.");
}

Unit* unit_of_type(AccessUnit& unit, UnitType type) {
  const auto found =
      std::find_if(unit.units.begin(), unit.units.end(), [type](const Unit& part) { return part.type == type; });
  return found == unit.units.end() ? nullptr : &*found;
}

std::optional<Bytes> our_message(const Nal& nal, Carriage carriage) {
  if (!nal.is_sei) return std::nullopt;
  for (const SeiMessage& message : read_sei(nal, carriage)) {
    if (message.type == kUserDataUnregistered && message.payload.size() >= kUuid.size() &&
        std::equal(kUuid.begin(), kUuid.end(), message.payload.begin())) {
      return Bytes(message.payload.begin() + kUuid.size(), message.payload.end());
    }
  }
  return std::nullopt;
}

void unpack_bare(ByteSpan bytes, Unpacked& result) {
  AccessUnit unit = read_access_unit(bytes);
  check_padding(unit, bytes.size());
  result.unit = std::move(unit);
  if (const Unit* base = unit_of_type(*result.unit, UnitType::BasePicture)) result.picture = base->payload;
}

void unpack_carried(ByteSpan bytes, Carriage carriage, Unpacked& result) {
  const std::vector<Nal> nals = split_nals(bytes, carriage);
  std::optional<Bytes> message;
  ByteWriter picture;
  for (const Nal& nal : nals) {
    if (auto found = our_message(nal, carriage)) {
      message = std::move(found);
    } else {
      append_nal(picture, nal.bytes);
    }
  }
  result.picture = picture.take();
  if (!message) return;

  AccessUnit unit = read_access_unit(*message);
  if (const Unit* sets = unit_of_type(unit, UnitType::ParameterSets)) {
    restore_parameter_sets(sets->payload, carriage, result);
    std::erase_if(unit.units, [](const Unit& part) { return part.type == UnitType::ParameterSets; });
  }
  Unit* check = unit_of_type(unit, UnitType::PictureCheck);
  const size_t outside = size_of_slices(nals);
  const bool slices_sound = check ? check->payload == check_of_slices(nals) : outside > 0;
  // The slices count towards the padding, so a frame that lost them may fall short through no fault of its encoder.
  require(slices_sound || message->size() + outside >= least_bytes(unit), Fault::Damaged, "a picture is cut short");
  check_padding(unit, message->size() + outside);
  if (check) {
    if (!slices_sound) {
      result.damage = "a picture fails its checksum";
      result.unit_without_picture = std::move(unit);
      return;
    }
    *check = {UnitType::BasePicture, check->view, check->layer, result.picture};
  } else {
    result.picture.clear();
  }
  result.unit = std::move(unit);
}

}  // namespace

Bytes pack(AccessUnit unit, Carriage carriage, ByteSpan preview) {
  if (carriage == Carriage::None) return write_padded(std::move(unit), 0);

  Unit* base = unit_of_type(unit, UnitType::BasePicture);
  const Bytes picture = base ? std::move(base->payload) : Bytes(preview.begin(), preview.end());
  const std::vector<Nal> nals = split_nals(picture, carriage);
  if (base) *base = {UnitType::PictureCheck, base->view, base->layer, check_of_slices(nals)};
  if (Bytes sets = base ? parameter_sets_of(nals, carriage) : Bytes(); !sets.empty()) {
    unit.units.push_back({UnitType::ParameterSets, 0, 0, std::move(sets), true});
  }
  ByteWriter message;
  message.raw(kUuid);
  message.raw(write_padded(std::move(unit), size_of_slices(nals)));

  const auto first_slice = std::find_if(nals.begin(), nals.end(), [](const Nal& nal) { return nal.is_slice; });
  require(first_slice != nals.end(), {Fault::Input, Advice::ParseVideo},
          "A video buffer holds no slice; each must be one picture.");
  ByteWriter out;
  for (auto nal = nals.begin(); nal != nals.end(); ++nal) {
    if (nal == first_slice) append_nal(out, write_sei({kUserDataUnregistered, message.take()}, carriage, *nal));
    if (!our_message(*nal, carriage)) append_nal(out, nal->bytes);
  }
  return out.take();
}

Unpacked unpack(ByteSpan bytes, Carriage carriage) {
  Unpacked result;
  try {
    if (carriage == Carriage::None) {
      unpack_bare(bytes, result);
    } else {
      unpack_carried(bytes, carriage, result);
    }
  } catch (const Error& error) {
    if (error.fault() != Fault::Damaged) throw;
    result.damage = error.what();
  }
  return result;
}

}  // namespace mvd
