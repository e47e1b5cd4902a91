// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/warpstack/syntax.h"

namespace mvd::warpstack {
namespace {

constexpr int kMidGrey = 128;

// a + sign * (b - mid-grey)
Texture combined(const Texture& a, const Texture& b, int sign) {
  const Canvas out(a.size());
  for (size_t plane = 0; plane < out.planes.size(); ++plane) {
    const PlaneView<uint8_t>& to = out.planes[plane];
    for (int y = 0; y < to.height(); ++y) {
      std::transform(a.planes[plane].row(y), a.planes[plane].row(y) + to.width(), b.planes[plane].row(y), to.row(y),
                     [sign](int first, int second) {
                       return static_cast<uint8_t>(std::clamp(first + sign * (second - kMidGrey), 0, UINT8_MAX));
                     });
    }
  }
  return out.finished(a.colorimetry);
}

}  // namespace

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

std::vector<int> layer_order(int views) {
  std::vector<int> order;
  const int reference = reference_of(views);
  for (int view = reference - 1; view >= 0; --view) order.push_back(view);
  for (int view = reference + 1; view < views; ++view) order.push_back(view);
  return order;
}

Texture difference(const Texture& layer, const Texture& base) {
  return combined(layer, base, -1);
}

Texture sum(const Texture& base, const Texture& difference) {
  return combined(base, difference, 1);
}

void unstack_views(const StackGeometry& geometry, const Stack& stack, bool codes_reference, History& history,
                   const ViewCoder& code) {
  const int count = static_cast<int>(stack.size());
  const int reference = reference_of(stack.size());
  std::vector<Texture>& views = history.views;
  views.resize(count);
  const auto finish = [&](int view, const FinishedView* neighbour) {
    const int unwarped = neighbour ? neighbour->view : reference;
    const ViewReferences references = {
        geometry.unstack(view, stack[view], neighbour), view == reference ? Texture{} : views[unwarped],
        Projection(geometry.camera(view), geometry.camera(unwarped)), views[view], std::abs(view - reference)};
    views[view] = code(view, references);
    return FinishedView{view, views[view], references.unstacked.depth};
  };
  views[reference] = codes_reference ? finish(reference, nullptr).texture : stack[reference];
  for (const int end : {0, count - 1}) {
    std::optional<FinishedView> neighbour;
    for (int view = end; view != reference; view += view < reference ? 1 : -1)
      neighbour = finish(view, neighbour ? &*neighbour : nullptr);
  }
}

}  // namespace mvd::warpstack
