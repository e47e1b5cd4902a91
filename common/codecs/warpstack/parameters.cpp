// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/warpstack/parameters.h"

namespace mvd::warpstack {

Bytes Parameters::write() const {
  ByteWriter out;
  out.varint(static_cast<unsigned>(coder));
  out.varint(static_cast<unsigned>(depth_coder));
  out.varint(depth_donor);
  return out.take();
}

Parameters Parameters::read(const Description& description) {
  const std::vector<ViewLayout>& views = description.layout.views;
  require(views.size() > 1 && !views[0].texture.empty() && description.structure.own_texture, Fault::Damaged,
          "a warp stack has too few views");
  for (int view = 0; view < std::ssize(views); ++view) {
    require(
        views[view].texture == views[0].texture && views[view].depth.empty() == (view != reference_of(views.size())),
        Fault::Damaged, "a warp stack's views do not fit together");
  }
  ByteReader in(description.parameters);
  const uint64_t stack_coder = in.varint();
  const uint64_t map_coder = in.varint();
  require(
      stack_coder <= static_cast<unsigned>(StackCoder::Dct3d) && map_coder <= static_cast<unsigned>(DepthCoder::H264),
      Fault::Unsupported, "The warp stack uses a coder that this release does not know. Update gst-mvd.");
  return {static_cast<StackCoder>(stack_coder), static_cast<DepthCoder>(map_coder),
          in.ranged(0, static_cast<int>(views.size()) - 1, "the view that gave depth")};
}

void adopt_depth_format(Frame& frame, int donor) {
  const int reference = reference_of(frame.views.size());
  if (donor == reference) return;
  ViewGeometry& geometry = frame.views[reference].geometry;
  geometry = {frame.views[donor].geometry.depth_format, geometry.texture_camera};
}

}  // namespace mvd::warpstack
