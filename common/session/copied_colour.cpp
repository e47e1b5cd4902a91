// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/copied_colour.h"

namespace mvd {

std::optional<CopiedColour> CopiedColour::of(RecordingReader& recording) {
  const Description& first = recording.description();
  if (first.structure.own_texture || first.structure.base_picture != PictureCodec::H264) return std::nullopt;
  try {
    for (size_t index = 0; index < recording.size(); ++index) {
      if (recording.place_of(index) != index) return std::nullopt;
      const AccessUnit unit = recording.access_unit(index);
      if (!find_unit(unit.units, UnitType::BasePicture) || unit.key != recording.is_key_picture(index) ||
          (index == 0 && !unit.key) || (unit.starts_depth() && description_of(unit).layout != first.layout)) {
        return std::nullopt;
      }
    }
  } catch (const Error& error) {
    if (error.fault() != Fault::Damaged) throw;
    return std::nullopt;
  }
  return CopiedColour(recording);
}

void CopiedColour::decode_into(Frame& frame) const {
  const Frame decoded = recording_->read(frame.id, {true, false, false}).frame;
  require(decoded.views.size() == frame.views.size(), Fault::Input, "The frame and the copied colour differ in views.");
  for (size_t index = 0; index < frame.views.size(); ++index) {
    Texture& texture = frame.views[index].texture;
    require(texture.size() == decoded.views[index].texture.size(), Fault::Input,
            "The frame's colour does not have the size of that which is copied.");
    texture = decoded.views[index].texture;
    texture.colorimetry = recording_->description().layout.views[index].colorimetry;
  }
}

void CopiedColour::add_to(Additions& additions, int64_t frame) const {
  additions.key = true;
  if (static_cast<size_t>(frame) >= recording_->size()) return;
  AccessUnit unit = recording_->access_unit(frame);
  additions.key = unit.key;
  for (Unit& part : unit.units) {
    if (part.type == UnitType::BasePicture || part.type == UnitType::Picture) {
      additions.pictures.push_back(std::move(part));
    }
  }
}

}  // namespace mvd
