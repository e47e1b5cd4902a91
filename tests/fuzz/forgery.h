// SPDX-License-Identifier: LGPL-2.1-or-later
// Changes to a stream that get past its checksums.
#pragma once

#include <limits>

#include "common/base/random.h"
#include "tests/support/stream_files.h"

namespace mvd::fuzz {

class Forger {
 public:
  /// Changes `size` bytes in place to at most `most`, and gives their new number.
  using MutateBytes = size_t (*)(uint8_t* data, size_t size, size_t most);

  Forger(Random& random, MutateBytes mutate_bytes) : random_(random), mutate_bytes_(mutate_bytes) {}

  /// The stream with one change. Throws Error if it has no access unit to change.
  Bytes forge(ByteSpan stream, Carriage carriage) {
    std::vector<AccessUnit> frames;
    for (const ByteSpan packet : test::split_stream(stream, carriage)) {
      if (auto unit = unpack(packet, carriage).unit; unit && !unit->units.empty()) frames.push_back(std::move(*unit));
    }
    require(!frames.empty(), Fault::Damaged, "no access unit");
    const int choice = random_.below(32);
    if (choice == 0) {
      change_frames(frames);
    } else if (choice == 1) {
      change_units(pick(frames).units, pick(frames).units);
    } else if (choice < 5) {
      change_description(frames[0].units[0]);
    } else if (choice < 7) {
      change_geometry(frames[0].units);
    } else {
      change_payload(pick(frames).units);
    }
    ByteWriter out;
    for (AccessUnit& frame : frames) out.raw(pack(std::move(frame), carriage));
    return out.take();
  }

 private:
  template <class Items>
  typename Items::value_type& pick(Items& items) {
    return items[random_.below(static_cast<int>(items.size()))];
  }

  bool one_in(int count) { return random_.below(count) == 0; }

  void change_frames(std::vector<AccessUnit>& frames) {
    if (one_in(4)) pick(frames).key ^= true;
    if (one_in(4)) pick(frames).depth_key ^= true;
    if (one_in(3)) frames.push_back(AccessUnit(pick(frames)));
    if (one_in(4)) std::swap(pick(frames), pick(frames));
    if (one_in(3)) frames.resize(1 + random_.below(static_cast<int>(frames.size())));
    for (size_t i = 1; i < frames.size(); ++i) frames[i].number = frames[0].number + i;
  }

  void change_units(std::vector<Unit>& units, std::vector<Unit>& others) {
    Unit unit = pick(others);
    if (one_in(2)) unit.layer = random_.below(4);
    if (one_in(2)) unit.view = random_.below(4);
    if (one_in(2)) units.erase(units.begin() + random_.below(static_cast<int>(units.size())));
    if (one_in(2)) units.insert(units.begin() + !units.empty(), std::move(unit));
  }

  // Mostly tiny, or else tall or wide enough for several trees, and now and then large enough for several slices.
  Size any_size() {
    if (one_in(24)) return {300 + random_.below(400), 300 + random_.below(300)};
    const int along = 1 + random_.below(one_in(4) ? 600 : 24);
    const int across = 1 + random_.below(one_in(2) ? 3 : 24);
    return one_in(2) ? Size{along, across} : Size{across, along};
  }

  void change_description(Unit& unit) {
    Description description = read_description(unit.payload);
    std::vector<ViewLayout>& views = description.layout.views;
    const Size size = any_size();
    const bool textures_too = one_in(2);
    if (one_in(3)) {
      for (ViewLayout& view : views) {
        if (!view.depth.empty()) view.depth = size;
        if (!view.texture.empty() && textures_too) view.texture = size;
      }
    }
    if (one_in(4)) pick(views).depth = one_in(3) ? Size{} : any_size();
    if (one_in(8)) pick(views).texture = one_in(2) ? Size{} : any_size();
    if (one_in(4)) pick(views).depth_bits = 8 << random_.below(3);
    if (one_in(8)) views.resize(1 + random_.below(4), ViewLayout(views.back()));
    if (one_in(16)) description.structure.own_texture ^= true;
    if (one_in(8)) description.structure.depth_needs_texture ^= true;
    if (one_in(8)) description.structure.texture_needs_depth ^= true;
    unit = write_description(description);
  }

  // Valid, but far from any camera's.
  double any_figure(double figure) {
    using Limits = std::numeric_limits<double>;
    std::array figures = {0.0,  1.0,   Limits::denorm_min(), 1e-300,     1e-38,      1e-9,         1e9,
                          1e38, 1e300, Limits::max(),        figure / 8, figure * 8, figure + 0.01};
    return one_in(4) ? -pick(figures) : pick(figures);
  }

  void change_geometry(std::vector<Unit>& units) {
    const Layout layout = read_description(units[0].payload).layout;
    const Unit* sent = find_unit(units, UnitType::Geometry);
    std::vector<ViewGeometry> views = sent ? read_geometry(sent->payload, layout.views.size()) : plain_geometry(layout);
    ViewGeometry& view = pick(views);
    DepthFormat& format = view.depth_format;
    if (one_in(4)) format.kind = static_cast<DepthKind>(random_.below(4));
    if (one_in(8)) format.world_z ^= true;
    Camera& camera = one_in(2) ? view.texture_camera : view.depth_camera;
    Intrinsics& lens = camera.intrinsics.emplace(camera.intrinsics.value_or(Intrinsics{.fx = 50, .fy = 50}));
    if (lens.size.empty() || one_in(8)) lens.size = any_size();
    if (one_in(8)) lens.model = LensModel::Fisheye;
    Pose& pose = camera.pose.emplace(camera.pose.value_or(Pose{}));
    std::array figures = {&format.scale,      &format.z_near,
                          &format.z_far,      &lens.fx,
                          &lens.fy,           &lens.cx,
                          &lens.cy,           &lens.skew,
                          &pose.centre[0],    &pick(lens.distortion),
                          &pick(pose.centre), &pick(pose.rotation)};
    double& figure = *pick(figures);
    figure = any_figure(figure);
    std::erase_if(units, [](const Unit& unit) { return unit.type == UnitType::Geometry; });
    units.push_back(write_geometry(views));
  }

  void change_payload(std::vector<Unit>& units) {
    constexpr size_t kRoomToGrow = 64;
    constexpr int kHeaderBytes = 8;
    Unit* unit = &pick(units);
    // The codec's own units and the optional ones come first: pictures are libavcodec's to read, and the rest have
    // their own changes.
    for (int tries = 0; tries < 2 && unit->type < UnitType::Texture; ++tries) unit = &pick(units);
    Bytes& bytes = unit->payload;
    const auto size = static_cast<int>(bytes.size());
    if (size > 0 && one_in(4)) {
      bytes[random_.below(std::min(size, kHeaderBytes))] ^= one_in(2) ? 1 << random_.below(8) : random_.below(256);
    } else if (one_in(16)) {
      // An arithmetic decoder reads these as endless runs of one answer.
      std::fill(bytes.begin() + random_.below(size), bytes.end(), one_in(2) ? 0 : UINT8_MAX);
    } else {
      bytes.resize(size + kRoomToGrow);
      bytes.resize(mutate_bytes_(bytes.data(), size, bytes.size()));
    }
  }

  Random& random_;
  MutateBytes mutate_bytes_;
};

/// Changes a byte of the list that ends an indexed Matroska file, and mends its checksum. False if there is no room for
/// one.
inline bool forge_matroska_index(std::span<uint8_t> file, Random& random) {
  constexpr size_t kTailBytes = 8;
  const uint32_t size = file.size() < kTailBytes ? 0 : ByteReader(file.last(kTailBytes)).word32();
  if (size == 0 || size > file.size() - kTailBytes) return false;
  const std::span<uint8_t> list = file.last(kTailBytes + size).first(size);
  list[random.below(static_cast<int>(size))] ^= 1 + random.below(255);
  ByteWriter sum;
  sum.word32(checksum(list));
  std::ranges::copy(sum.bytes(), file.last(sum.bytes().size()).begin());
  return true;
}

}  // namespace mvd::fuzz
