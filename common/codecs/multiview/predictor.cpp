// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/multiview/predictor.h"

#include "common/geometry/warp.h"

namespace mvd::multiview {
namespace {

using namespace hybrid;

// More than any order of B pictures needs.
constexpr size_t kMostKept = 6;

// Where the middle of each block of `camera`'s picture lies in `other`'s.
VectorField disparity_field(const PlaneView<const float>& depth, const PlacedCamera& camera,
                            const PlacedCamera& other) {
  constexpr float kLongest = 8000;
  const Projection project(camera, other);
  const Plane<Vector> field({divide_up(depth.width(), kFieldSide), divide_up(depth.height(), kFieldSide)});
  const auto quarters = [](float shift) {
    return std::abs(4 * shift) < kLongest ? static_cast<int>(4 * shift + (shift < 0 ? -0.5F : 0.5F)) : 0;
  };
  for (int y = 0; y < field.height(); ++y) {
    for (int x = 0; x < field.width(); ++x) {
      const int u = x * kFieldSide + kFieldSide / 2;
      const int v = y * kFieldSide + kFieldSide / 2;
      const ImagePoint here = {static_cast<float>(u), static_cast<float>(v), depth.clamped(u, v)};
      const ImagePoint there = project(here);
      field.at(x, y) = Vector::of(quarters(there.x - here.x), quarters(there.y - here.y));
    }
  }
  return field;
}

MotionField as_block_motion(const VectorField& field) {
  constexpr int kParts = kFieldSide / BlockMotion::kBlockSide;
  const Plane<BlockMotion> motion({field.width() * kParts, field.height() * kParts});
  for (int y = 0; y < motion.height(); ++y) {
    for (int x = 0; x < motion.width(); ++x) {
      const Vector vector = field.at(x / kParts, y / kParts);
      motion.at(x, y) = {vector.x, vector.y, kFieldSide, kFieldSide};
    }
  }
  return motion;
}

}  // namespace

// One instant, as far as it is decoded.
struct Predictor::Work {
  Frame& frame;
  Rig rig;
  Instant now;
  // The nearest before and after it, or null.
  std::array<const Instant*, 2> then{};
  std::vector<std::array<VectorField, 2>> motion;
  // The last view so far that has depth, and its 1/z.
  int depth_view = -1;
  Plane<float> depth;
  // That depth as the camera that last asked for it sees it.
  std::optional<PlacedCamera> seen_from;
  Plane<float> seen;

  const Plane<float>& depth_seen_by(const PlacedCamera& camera, const Workers& workers) {
    if (camera != seen_from) {
      if (depth.empty()) depth = inverse_depth(frame, rig, depth_view);
      seen = warp_depth(depth, rig.depth_cameras()[depth_view], camera, workers);
      fill_from_background(seen);
      seen_from = camera;
    }
    return seen;
  }
};

Predictor::Predictor(const Layout& layout, unsigned tools, bool through_depth, const Workers& workers)
    : layout_(layout), tools_(tools), through_depth_(through_depth), workers_(workers), coders_(layout.views.size()) {}

const VectorField& Predictor::motion_of(Work& work, int view, int when) const {
  VectorField& field = work.motion[view][when];
  if (field.empty())
    field = derive_motion(work.now[view].texture.planes[0], (*work.then[when])[view].texture.planes[0], workers_);
  return field;
}

ViewGuides Predictor::texture_guides(Work& work, int view) const {
  ViewGuides guides;
  for (const Source when : {kBefore, kAfter}) {
    if (work.then[when]) guides.references[when] = (*work.then[when])[view].texture;
  }
  int neighbour = view - 1;
  while (neighbour >= 0 && layout_.views[neighbour].texture != layout_.views[view].texture) --neighbour;
  if (neighbour < 0) return guides;

  guides.neighbour = work.now[neighbour].texture;
  guides.illumination = tools_ & kIllumination;
  if (tools_ & kDisparity) guides.references[kBeside] = guides.neighbour;
  for (const Source when : {kBefore, kAfter}) {
    if (work.then[when] && tools_ & kResidual) guides.neighbour_then[when] = (*work.then[when])[neighbour].texture;
    if (work.then[when] && tools_ & kMotion) guides.neighbour_motion[when] = motion_of(work, neighbour, when);
  }
  if (!through_depth_ || work.depth_view < 0) return guides;

  const PlacedCamera& camera = work.rig.texture_cameras()[view];
  const PlacedCamera& other = work.rig.texture_cameras()[neighbour];
  const Plane<float>& depth = work.depth_seen_by(camera, workers_);
  guides.disparity = disparity_field(depth, camera, other);
  if (tools_ & kSynthesis) {
    guides.references[kRendered] =
        ColourPicture(fetch_texture(work.frame.views[neighbour].texture, other, depth, camera, workers_));
  }
  return guides;
}

DepthGuides Predictor::depth_guides(Work& work, int view) const {
  const ViewLayout& shape = layout_.views[view];
  DepthGuides guides;
  for (const Instant* instant : work.then) {
    if (instant) guides.references.push_back((*instant)[view].depth);
  }
  const bool light = tools_ & kLight;
  if (tools_ & kDepthPrediction && work.depth_view >= 0 && (!light || guides.references.empty())) {
    const PlacedCamera& camera = work.rig.depth_cameras()[view];
    guides.references.push_back(
        {stored_depth(work.depth_seen_by(camera, workers_), shape.depth_bits,
                      work.frame.views[view].geometry.depth_format, camera, work.rig.focal_baseline(view))});
  }
  if (tools_ & kDepthFromTexture && shape.texture == shape.depth) {
    guides.luma = work.frame.views[view].texture.luma();
    if (work.then[kBefore] && (!light || view == 0)) guides.motion = as_block_motion(motion_of(work, view, kBefore));
  }
  return guides;
}

void Predictor::code(Frame& frame, int64_t turn, bool key, const Steps& steps) {
  if (key) kept_.clear();
  const int views = static_cast<int>(layout_.views.size());
  // The rig goes by the sizes of the pictures, which are not decoded yet.
  Frame shapes = frame;
  for (int view = 0; view < views; ++view) {
    const ViewLayout& shape = layout_.views[view];
    shapes.views[view].texture.planes[0] = {{nullptr, shape.texture, 0}, nullptr};
    shapes.views[view].depth = {{{nullptr, shape.depth, 0}, nullptr}, shape.depth_bits};
  }
  Work work{frame, Rig(shapes), Instant(views)};
  work.motion.resize(views);
  const auto after = kept_.upper_bound(turn);
  if (after != kept_.end()) work.then[kAfter] = &after->second;
  if (after != kept_.begin()) work.then[kBefore] = &std::prev(after)->second;

  for (int view = 0; view < views; ++view) {
    const ViewLayout& shape = layout_.views[view];
    Decoded& decoded = work.now[view];
    // At a key frame each view starts from what the one before it has just learnt.
    if (key) coders_[view] = view > 0 ? coders_[view - 1] : Coders{};
    if (view == 0) {
      decoded.texture = ColourPicture(frame.views[0].texture);
    } else if (!shape.texture.empty()) {
      decoded.texture = steps.texture(view, coders_[view].texture, texture_guides(work, view));
      frame.views[view].texture = decoded.texture.rounded(shape.colorimetry);
    }
    if (shape.depth.empty()) continue;
    decoded.depth = steps.depth(view, coders_[view].depth, depth_guides(work, view));
    frame.views[view].depth = decoded.depth.map;
    work.depth_view = view;
    work.depth = {};
    work.seen_from.reset();
  }

  // All that is still to be coded follows the picture that this one followed.
  if (work.then[kBefore]) kept_.erase(kept_.begin(), std::prev(after));
  kept_[turn] = std::move(work.now);
  if (kept_.size() > kMostKept) kept_.erase(kept_.begin());
}

}  // namespace mvd::multiview
