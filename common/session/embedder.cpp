// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/embedder.h"

namespace mvd {

Bytes embed(AccessUnit depth, const ForeignVideo& video, ByteSpan picture) {
  std::erase_if(depth.units, [](const Unit& unit) { return unit.type == UnitType::Index; });
  for (Unit& unit : depth.units) {
    if (unit.type != UnitType::Description) continue;
    Description description = read_description(unit.payload);
    ViewLayout& view = description.layout.views[0];
    require(view.texture.empty() && !description.structure.own_texture, Fault::Input,
            "The depth's stream has a texture of its own. Give its encoder the depth alone.");
    view.texture = video.size;
    view.colorimetry = video.colorimetry;
    description.pixel_aspect = video.pixel_aspect;
    description.structure.base_picture = video.codec;
    unit = write_description(description);
  }
  depth.units.push_back({UnitType::BasePicture, 0, 0, {picture.begin(), picture.end()}});
  return pack(std::move(depth), video.codec);
}

}  // namespace mvd
