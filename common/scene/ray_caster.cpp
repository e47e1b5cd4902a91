// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/scene/ray_caster.h"

#include "common/base/rgb.h"
#include "common/scene/room.h"

namespace mvd::scene {
namespace {

constexpr int kTileSide = 16;
// Where a camera outside the room sees nothing.
constexpr float kHorizon = 60;

// A solid as one camera sees it: rays are in the solid's own frame, and t is the camera's z.
struct Target {
  const Solid* solid;
  Point origin;
  Point ray;
  Point ray_per_x;
  Point ray_per_y;
  // The pixels that it may cover.
  float left = kMiss;
  float right = -kMiss;
  float top = kMiss;
  float bottom = -kMiss;

  Point direction(float x, float y) const { return ray + ray_per_x * x + ray_per_y * y; }
};

struct Hit {
  const Target* target = nullptr;
  float distance = kMiss;
};

class Caster {
 public:
  Caster(std::span<const Solid> solids, std::span<const Material> materials, const PlacedCamera& camera)
      : materials_(materials),
        axes_(axes_of(camera.pose.rotation)),
        eye_{static_cast<float>(camera.pose.centre[0]), static_cast<float>(camera.pose.centre[1]),
             static_cast<float>(camera.pose.centre[2])},
        focal_(static_cast<float>(camera.intrinsics.fx)),
        cx_(static_cast<float>(camera.intrinsics.cx)),
        cy_(static_cast<float>(camera.intrinsics.cy)) {
    for (const Solid& solid : solids) {
      targets_.push_back(aim_at(solid));
      constexpr float kSmallestShadow = 0.12F;
      const float radius = std::sqrt(solid.radii.x * solid.radii.z);
      if (solid.shape != Shape::Room && radius > kSmallestShadow) shadows_.push_back({solid.centre, radius});
    }
  }

  std::vector<const Target*> targets_in_tile(int x, int y) const {
    const auto left = static_cast<float>(x - 1);
    const auto top = static_cast<float>(y - 1);
    std::vector<const Target*> seen;
    for (const Target& t : targets_) {
      if (t.right >= left && t.left <= left + kTileSide + 2 && t.bottom >= top && t.top <= top + kTileSide + 2) {
        seen.push_back(&t);
      }
    }
    return seen;
  }

  static Hit trace(const std::vector<const Target*>& targets, float x, float y) {
    Hit hit;
    for (const Target* target : targets) {
      if (x < target->left || x > target->right) continue;
      const float distance = intersect(target->solid->shape, target->origin, target->direction(x, y));
      if (distance < hit.distance) hit = {target, distance};
    }
    return hit;
  }

  // The light is diffuse, so a point has the same colour in every view.
  Point shade(const Hit& hit, float x, float y) const {
    if (!hit.target) return {};
    const Solid& solid = *hit.target->solid;
    const Point local = hit.target->origin + hit.target->direction(x, y) * hit.distance;
    const Point facing = (normal_at(solid.shape, local) * solid.radii.reciprocal()).unit();
    const Point metres = local * solid.radii;
    const Point place = solid.centre + solid.axes.outward(metres);
    const Point normal = solid.axes.outward(facing);

    const bool round = solid.shape == Shape::Ball;
    const bool level = !round && std::abs(facing.y) > 0.7F;
    const bool sideways = solid.shape != Shape::Cylinder && !round && std::abs(facing.x) > 0.7F;
    int material = solid.material;
    if (solid.shape == Shape::Room && (level || sideways)) material = facing.y < -0.7F ? Planks : Plaster;
    const float footprint = hit.distance / focal_ * (level ? 2.F : 1.F);
    const Point colour =
        materials_[material].colour(sideways ? metres.z : metres.x, level ? metres.z : metres.y, footprint);

    const Point to_lamp = kLamp - place;
    const float span = to_lamp.dot(to_lamp);
    float light = 0.5F + 0.85F * std::max(0.F, normal.dot(to_lamp)) / (std::sqrt(span) * (1 + 0.03F * span));
    if (material == Planks && solid.shape == Shape::Room) light *= floor_light(place);
    return colour * light;
  }

 private:
  struct Shadow {
    Point centre;
    float radius;
  };

  float floor_light(const Point& place) const {
    float light = 1;
    for (const Shadow& shadow : shadows_) {
      const Point away = (shadow.centre - place) * Point{1, 0.6F, 1};
      const float cover = shadow.radius * shadow.radius;
      light *= 1 - 0.75F * cover / (cover + away.dot(away));
    }
    return light;
  }

  Target aim_at(const Solid& solid) const {
    const auto inward = [&](const Point& p) { return solid.axes.inward(p) * solid.radii.reciprocal(); };
    Target target = {&solid, inward(eye_ - solid.centre), inward(axes_.outward({-cx_ / focal_, -cy_ / focal_, 1})),
                     inward(axes_.x * (1 / focal_)), inward(axes_.y * (1 / focal_))};
    for (int corner = 0; corner < 8; ++corner) {
      const auto sign = [corner](int bit) { return corner & bit ? 1.F : -1.F; };
      const Point p =
          axes_.inward(solid.centre + solid.axes.outward(solid.radii * Point{sign(1), sign(2), sign(4)}) - eye_);
      const float spread = p.z > 0 ? 0 : kMiss;
      const float scale = p.z > 0 ? focal_ / p.z : 0;
      target.left = std::min(target.left, cx_ + p.x * scale - spread);
      target.right = std::max(target.right, cx_ + p.x * scale + spread);
      target.top = std::min(target.top, cy_ + p.y * scale - spread);
      target.bottom = std::max(target.bottom, cy_ + p.y * scale + spread);
    }
    return target;
  }

  std::span<const Material> materials_;
  Axes axes_;
  Point eye_;
  float focal_;
  float cx_;
  float cy_;
  std::vector<Target> targets_;
  std::vector<Shadow> shadows_;
};

// One tile's hits, with a border of one pixel in which to see edges.
class Tile {
 public:
  Tile(const Caster& caster, int left, int top)
      : caster_(caster), targets_(caster.targets_in_tile(left, top)), left_(left), top_(top) {
    for (int y = -1; y <= kTileSide; ++y) {
      for (int x = -1; x <= kTileSide; ++x) {
        hits_[y + 1][x + 1] = Caster::trace(targets_, static_cast<float>(left + x), static_cast<float>(top + y));
      }
    }
  }

  const Hit& hit(int x, int y) const { return hits_[y - top_ + 1][x - left_ + 1]; }

  Point colour(int x, int y) const {
    const Target* own = hit(x, y).target;
    const auto u = static_cast<float>(x);
    const auto v = static_cast<float>(y);
    if (own == hit(x - 1, y).target && own == hit(x + 1, y).target && own == hit(x, y - 1).target &&
        own == hit(x, y + 1).target) {
      return caster_.shade(hit(x, y), u, v);
    }
    constexpr std::array<std::array<float, 2>, 4> kRotatedGrid = {
        {{-0.125F, -0.375F}, {0.375F, -0.125F}, {0.125F, 0.375F}, {-0.375F, 0.125F}}};
    Point sum;
    for (const auto& [du, dv] : kRotatedGrid) {
      sum = sum + caster_.shade(Caster::trace(targets_, u + du, v + dv), u + du, v + dv);
    }
    return sum * 0.25F;
  }

 private:
  const Caster& caster_;
  std::vector<const Target*> targets_;
  int left_;
  int top_;
  std::array<std::array<Hit, kTileSide + 2>, kTileSide + 2> hits_;
};

// Paints the 2x2 pixels that share a chroma sample.
void paint_quad(const Tile& tile, int x, int y, const Canvas& canvas) {
  Point sum;
  for (int corner = 0; corner < 4; ++corner) {
    const int u = x + corner % 2;
    const int v = y + corner / 2;
    const Point colour = tile.colour(u, v);
    const Point shown = {std::min(colour.x, 1.F), std::min(colour.y, 1.F), std::min(colour.z, 1.F)};
    sum = sum + shown;
    if (canvas.planes[0].contains(u, v)) {
      canvas.planes[0].at(u, v) = nearest_byte(rgb_to_bt601(shown.x, shown.y, shown.z)[0]);
    }
  }
  const auto mean = rgb_to_bt601(sum.x / 4, sum.y / 4, sum.z / 4);
  for (const int plane : {1, 2}) canvas.planes[plane].at(x / 2, y / 2) = nearest_byte(mean[plane]);
}

}  // namespace

Photograph cast_rays(std::span<const Solid> solids, std::span<const Material> materials, const PlacedCamera& camera,
                     const Workers& workers) {
  const Size size = camera.intrinsics.size;
  const Caster caster(solids, materials, camera);
  const Canvas canvas(materials.empty() ? Size{} : size);
  const auto distances = Plane<float>::uninitialised(size);
  workers.for_bands(size.height, kTileSide, [&](int top, int bottom) {
    for (int left = 0; left < size.width; left += kTileSide) {
      const Tile tile(caster, left, top);
      for (int y = top; y < bottom; ++y) {
        for (int x = left; x < std::min(left + kTileSide, size.width); ++x) {
          distances.at(x, y) = std::min(tile.hit(x, y).distance, kHorizon);
          if (!materials.empty() && (x | y) % 2 == 0) paint_quad(tile, x, y, canvas);
        }
      }
    }
  });
  return {canvas.finished({}), distances};
}

}  // namespace mvd::scene
