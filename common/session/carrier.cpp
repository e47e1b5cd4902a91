// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/carrier.h"

#include "common/stream/hevc_encoder.h"
#include "common/stream/levels.h"

namespace mvd {

size_t frame_room(const Description& description, const AccessUnit& first, size_t picture_bytes) {
  // A camera's first frame may be blank. Exact depth from a sensor takes about 2 bits a sample, and floats far more.
  constexpr int kSamplesPerExactByte = 4;
  size_t bytes = picture_bytes;
  for (const Unit& unit : first.units) bytes += unit.payload.size();
  size_t usual = 0;
  for (const ViewLayout& view : description.layout.views) {
    if (description.codec != CodecId::Lossless) break;
    usual += view.depth.area() / (view.depth_bits == kFloatBits ? 1 : kSamplesPerExactByte);
  }
  return std::max(bytes + bytes / 2, usual);
}

Carrier::Carrier(const Description& description, const Audience& audience, const Backends& backends, size_t room)
    : description_(description), backends_(backends), room_(room), size_(description.base_size()) {
  const PictureCodec base = description.structure.base_picture;
  const PictureCodec carrier = base == PictureCodec::None ? PictureCodec::H264 : base;
  if (!audience.carry_in(carrier)) return;
  carriage_ = carrier;
  highest_level_ = audience.highest_level(carrier);
  shows_preview_ = carrier != base;
  if (shows_preview_) profile_ = audience.h264_profile();
  size_ = carrier == PictureCodec::H265 ? hevc_coded_size(size_) : coded_size(size_);
}

Bytes Carrier::pack(AccessUnit unit, const View& shown) {
  if (carriage_ == Carriage::None) return mvd::pack(std::move(unit), carriage_);
  require(shows_preview_ || find_unit(unit.units, UnitType::BasePicture), Fault::Damaged,
          "the base picture is missing");
  if (room_ == 0) room_ = frame_room(description_, unit);
  if (shows_preview_ && !preview_) {
    preview_ = std::make_unique<PreviewEncoder>(description_, profile_, backends_, room_);
    size_ = preview_->size();
  }
  const bool key = unit.key;
  const Bytes preview = preview_ ? preview_->encode(shown, key) : Bytes();
  Bytes bytes = mvd::pack(std::move(unit), carriage_, preview);
  if (key) raise_level(bytes, carriage_, room_, description_.frame_rate, highest_level_);
  return bytes;
}

}  // namespace mvd
