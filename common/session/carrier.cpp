// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/carrier.h"

#include "common/stream/hevc_encoder.h"

namespace mvd {

Carrier::Carrier(const Description& description, const Audience& audience, const Backends& backends)
    : size_(description.base_size()) {
  const PictureCodec base = description.structure.base_picture;
  const PictureCodec carrier = base == PictureCodec::None ? PictureCodec::H264 : base;
  if (!audience.carry_in(carrier)) return;
  carriage_ = carrier;
  if (carrier != base) preview_ = std::make_unique<PreviewEncoder>(description, audience.h264_profile(), backends);
  size_ = preview_ ? preview_->size() : carrier == PictureCodec::H265 ? hevc_coded_size(size_) : coded_size(size_);
}

Bytes Carrier::pack(AccessUnit unit, const View& shown) {
  require(carriage_ == Carriage::None || preview_ || find_unit(unit.units, UnitType::BasePicture), Fault::Damaged,
          "the base picture is missing");
  const Bytes preview = preview_ ? preview_->encode(shown, unit.key) : Bytes();
  return mvd::pack(std::move(unit), carriage_, preview);
}

}  // namespace mvd
