// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/multiview/predictor.h"

#include "common/geometry/warp.h"
#include "common/hybrid/texture/carried_flow.h"
#include "common/hybrid/texture/fusion.h"

namespace mvd::multiview {
namespace {

using namespace hybrid;

// More than any order of B pictures needs.
constexpr size_t kMostKept = 6;

// Where the middle of each cell of `camera`'s picture lies in `other`'s.
Flow disparity_flow(const PlaneView<const float>& depth, const PlacedCamera& camera, const PlacedCamera& other,
                    int side) {
  constexpr float kLongest = 2000;
  const Projection project(camera, other);
  const Flow flow({divide_up(depth.width(), side), divide_up(depth.height(), side)});
  const auto sound = [](float shift) { return std::abs(shift) < kLongest ? shift : 0; };
  for (int y = 0; y < flow.height(); ++y) {
    for (int x = 0; x < flow.width(); ++x) {
      const int u = x * side + side / 2;
      const int v = y * side + side / 2;
      const ImagePoint here = {static_cast<float>(u), static_cast<float>(v), depth.clamped(u, v)};
      const ImagePoint there = project(here);
      flow.at(x, y) = {sound(there.x - here.x), sound(there.y - here.y)};
    }
  }
  return flow;
}

VectorField in_quarters(const Flow& flow) {
  const auto quarters = [](float shift) { return static_cast<int>(4 * shift + (shift < 0 ? -0.5F : 0.5F)); };
  const Plane<Vector> field(flow.size());
  for (int y = 0; y < field.height(); ++y) {
    std::transform(flow.row(y), flow.row(y) + flow.width(), field.row(y),
                   [&](FlowVector vector) { return Vector::of(quarters(vector.x), quarters(vector.y)); });
  }
  return field;
}

MotionField as_block_motion(const VectorField& field) {
  constexpr int kParts = kFieldSide / BlockMotion::kBlockSide;
  const Plane<BlockMotion> motion({field.width() * kParts, field.height() * kParts});
  for (int y = 0; y < motion.height(); ++y) {
    for (int x = 0; x < motion.width(); ++x) {
      const Vector vector = field.at(x / kParts, y / kParts);
      motion.at(x, y) = {vector.x, vector.y, kFieldSide};
    }
  }
  return motion;
}

// The nearest view from `view` to `base_view`, without the first, that passes the test.
template <class Test>
std::optional<int> nearest_toward(int base_view, int view, Test test) {
  while (view != base_view) {
    view += view < base_view ? 1 : -1;
    if (test(view)) return view;
  }
  return std::nullopt;
}

}  // namespace

std::optional<int> depth_lender(const Layout& layout, int base_view, int view) {
  return nearest_toward(base_view, view, [&](int other) { return !layout.views[other].depth.empty(); });
}

// One instant, as far as it is decoded.
struct Predictor::Work {
  Frame& frame;
  Rig rig;
  Instant now;
  // The nearest before and after it, or null.
  std::array<const Instant*, 2> then{};
  std::vector<std::array<VectorField, 2>> motion;
  // The view that lends its depth to the one at hand, and its 1/z.
  std::optional<int> depth_view;
  Plane<float> depth;
  // That depth as the camera that last asked for it sees it.
  std::optional<PlacedCamera> seen_from;
  Plane<float> seen;

  const Plane<float>& depth_seen_by(const PlacedCamera& camera, const Workers& workers) {
    if (camera != seen_from) {
      if (depth.empty()) depth = inverse_depth(frame, rig, *depth_view);
      seen = warp_depth(depth, rig.depth_cameras()[*depth_view], camera, workers);
      fill_from_background(seen);
      seen_from = camera;
    }
    return seen;
  }
};

Predictor::Predictor(const Layout& layout, const Scheme& scheme, const Workers& workers)
    : layout_(layout), scheme_(scheme), workers_(workers), coders_(layout.views.size()) {}

const VectorField& Predictor::motion_of(Work& work, int view, int when) const {
  VectorField& field = work.motion[view][when];
  if (field.empty())
    field = derive_motion(work.now[view].texture.planes[0], (*work.then[when])[view].texture.planes[0], workers_);
  return field;
}

ViewGuides Predictor::texture_guides(Work& work, int view) const {
  const unsigned tools = scheme_.tools;
  ViewGuides guides;
  std::vector<Source> times;
  for (const Source when : {kBefore, kAfter}) {
    if (!work.then[when]) continue;
    times.push_back(when);
    guides.references[when] = (*work.then[when])[view].texture;
  }
  const auto alike = nearest_toward(
      scheme_.base_view, view, [&](int other) { return layout_.views[other].texture == layout_.views[view].texture; });
  if (!alike) return guides;

  const int neighbour = *alike;
  const Texture& beside = work.now[neighbour].rounded;
  const bool dense = scheme_.version > 1 && !(tools & kLight);
  guides.neighbour = work.now[neighbour].texture;
  guides.illumination = tools & kIllumination;
  if (tools & kDisparity) guides.references[kBeside] = guides.neighbour;
  for (const Source when : times) {
    if (tools & kResidual) guides.neighbour_then[when] = (*work.then[when])[neighbour].texture;
    if (!(tools & kMotion)) continue;
    guides.neighbour_motion[when] = motion_of(work, neighbour, when);
    if (dense) guides.fused.push_back((*work.then[when])[view].rounded.luma());
  }
  if (!scheme_.through_depth || !work.depth_view) return guides;

  const PlacedCamera& camera = work.rig.texture_cameras()[view];
  const PlacedCamera& other = work.rig.texture_cameras()[neighbour];
  const Plane<float>& depth = work.depth_seen_by(camera, workers_);
  guides.disparity = in_quarters(disparity_flow(depth, camera, other, kFieldSide));
  const bool follows = dense && tools & kMotion && !times.empty();
  if (!follows && !(tools & kSynthesis)) return guides;

  const Texture rendered = fetch_texture(beside, other, depth, camera, workers_);
  if (tools & kSynthesis) guides.references[kRendered] = ColourPicture(rendered);
  if (tools & kSynthesis && dense) guides.fused.push_back(rendered.luma());
  if (!follows) return guides;

  const Flow disparity = disparity_flow(depth, camera, other, kFlowCell);
  std::vector<Followed> followed(times.size());
  workers_.for_each(static_cast<int>(times.size()), [&](int i) {
    const Instant& then = *work.then[times[i]];
    const Plane<const uint8_t>& beside_then = then[neighbour].rounded.luma();
    const Flow motion = find_flow(beside.luma(), beside_then, workers_);
    Texture witness = beside;
    witness.planes[0] = moved_by(motion, beside_then, workers_);
    followed[i].witness = fetch_texture(witness, other, depth, camera, workers_).luma();
    const Texture& own = then[view].rounded;
    const Flow flow = carried_flow(motion, disparity, rendered.luma(), own.luma());
    for (size_t plane = 0; plane < own.planes.size(); ++plane)
      followed[i].picture.planes[plane] = moved_by(flow, own.planes[plane], workers_, plane > 0);
  });
  guides.references[kFollowed] = blend(followed, rendered.luma());
  return guides;
}

DepthGuides Predictor::depth_guides(Work& work, int view) const {
  const ViewLayout& shape = layout_.views[view];
  DepthGuides guides;
  for (const Instant* instant : work.then) {
    if (instant) guides.references.push_back((*instant)[view].depth);
  }
  const bool light = scheme_.tools & kLight;
  if (scheme_.tools & kDepthPrediction && work.depth_view && (!light || guides.references.empty())) {
    const PlacedCamera& camera = work.rig.depth_cameras()[view];
    guides.references.push_back(
        {stored_depth(work.depth_seen_by(camera, workers_), shape.depth_bits,
                      work.frame.views[view].geometry.depth_format, camera, work.rig.focal_baseline(view))});
  }
  if (scheme_.tools & kDepthFromTexture && shape.texture == shape.depth) {
    guides.luma = work.frame.views[view].texture.luma();
    if (work.then[kBefore] && (!light || view == scheme_.base_view))
      guides.motion = as_block_motion(motion_of(work, view, kBefore));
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

  const int base = scheme_.base_view;
  const auto view_at = [base](int place) { return place <= base ? base - place : place; };
  for (int place = 0; place < views; ++place) {
    const int view = view_at(place);
    if (const auto lender = depth_lender(layout_, base, view); lender != work.depth_view) {
      work.depth_view = lender;
      work.depth = {};
      work.seen_from.reset();
    }
    const ViewLayout& shape = layout_.views[view];
    Decoded& decoded = work.now[view];
    // At a key frame each view starts from what the one before it has just learnt.
    if (key) coders_[view] = place > 0 ? coders_[view_at(place - 1)] : Coders{};
    if (view == base) {
      decoded.texture = ColourPicture(frame.views[view].texture);
    } else if (!shape.texture.empty()) {
      decoded.texture = steps.texture(view, coders_[view].texture, texture_guides(work, view));
      frame.views[view].texture = decoded.texture.rounded(shape.colorimetry);
    }
    decoded.rounded = frame.views[view].texture;
    if (shape.depth.empty()) continue;
    decoded.depth = steps.depth(view, coders_[view].depth, depth_guides(work, view));
    frame.views[view].depth = decoded.depth.map;
  }

  // All that is still to be coded follows the picture that this one followed.
  if (work.then[kBefore]) kept_.erase(kept_.begin(), std::prev(after));
  kept_[turn] = std::move(work.now);
  if (kept_.size() > kMostKept) kept_.erase(kept_.begin());
}

}  // namespace mvd::multiview
