// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/stream/extraction.h"

#include "common/base/advice.h"
#include "common/stream/geometry_unit.h"

namespace mvd {
namespace {

bool is_of_depth(UnitType type) {
  return type == UnitType::Depth || type == UnitType::FullScaleMarks || type == UnitType::ErrorBound;
}

}  // namespace

Description extract(Description description, const Extraction& extraction) {
  std::vector<ViewLayout>& views = description.layout.views;
  const Structure& structure = description.structure;
  if (extraction.views > 0 && static_cast<size_t>(extraction.views) < views.size()) {
    require(
        !structure.joint_views, {Fault::Settings, Advice::KeepViews},
        "No view can be dropped: this stream's views are coded jointly. Decode it and encode the views that you need.");
    const Layout coded = description.coded_layout();
    description.hidden_views.assign(coded.views.begin() + extraction.views,
                                    coded.views.begin() + std::max(extraction.views, structure.base_view + 1));
    views.resize(extraction.views);
  }
  if (!extraction.depth) {
    // No texture rests on its own view's depth, and no hidden view on view 0's.
    const bool alone = views.size() == 1 && structure.base_picture != PictureCodec::None;
    require(
        !structure.texture_needs_depth || alone, {Fault::Settings, Advice::KeepDepth},
        "The depth cannot be dropped: this stream's texture is predicted through its depth. Keep the depth, or encode "
        "the texture independently of it.");
    require(!views[0].texture.empty(), {Fault::Settings, Advice::KeepDepth},
            "The depth cannot be dropped: view 0 has no texture, so no picture would be left.");
    for (ViewLayout& view : views) view = {view.texture, view.colorimetry};
    for (ViewLayout& view : description.hidden_views) {
      if (!structure.texture_needs_depth) view = {view.texture, view.colorimetry};
    }
  }
  return description;
}

AccessUnit extract(AccessUnit unit, const Description& extracted, const Extraction& extraction) {
  const Layout kept = extracted.coded_layout();
  const size_t views = kept.views.size();
  std::erase_if(unit.units, [&](const Unit& part) {
    return static_cast<size_t>(part.view) >= views ||
           (is_of_depth(part.type) && !extraction.depth && kept.views[part.view].depth.empty()) ||
           part.type == UnitType::Index || part.type == UnitType::IndexFollows ||
           (extraction.layers > 0 && part.layer >= extraction.layers);
  });
  for (Unit& part : unit.units) {
    if (part.type == UnitType::Description) part = write_description(extracted);
    if (part.type == UnitType::Geometry) part = write_geometry(read_geometry(part.payload, views));
  }
  return unit;
}

}  // namespace mvd
