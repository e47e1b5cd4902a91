// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/joined_frame.h"

#include <charconv>
#include <cmath>

#include "common/base/limits.h"
#include "gst/geometry.h"

namespace mvd::gst {

Address Address::of(gpointer pad) {
  const std::string_view name = GST_OBJECT_NAME(pad);
  Address address = {kMaxViews};
  for (const Role role : kRoles) {
    if (name.starts_with(name_of(role))) address.role = role;
  }
  std::from_chars(name.data() + name.find('_') + 1, name.data() + name.size(), address.view);
  return address;
}

DepthMap map_without_readings(Size size, int bits, const DepthFormat& format) {
  if (bits == kFloatBits) {
    const Plane<float> floats(size);
    floats.fill(NAN);
    return {{}, bits, floats};
  }
  const std::optional<uint16_t> hole = format.hole(bits);
  if (!hole) return {};
  const Plane<uint16_t> samples(size);
  samples.fill(*hole);
  return {samples, bits};
}

JoinedFrame::JoinedFrame(const std::vector<Input>& inputs, const std::vector<Address>& pads,
                         std::optional<DepthKind> luma_kind)
    : layout{std::vector<ViewLayout>(pads.back().view + 1)}, geometry(layout.views.size()), luma_kind_(luma_kind) {
  const auto has_pad = [&pads](Role role) { return std::ranges::count(pads, role, &Address::role) > 0; };
  for (const Input& input : inputs) {
    const auto [view, role] = input.address;
    const RawViews views(input.buffer, input.format);
    const bool brings_depth = role == Role::Texture && !has_pad(Role::Depth);
    require(views.picture(0, to_api(role)).buffer || brings_depth, Fault::Input, input.address.pad_name(),
            role == Role::Texture ? ": There is depth where colour should be. Link it to a depth pad."
            : role == Role::Depth ? ": There is colour where depth should be. Link it to a texture pad."
                                  : " is given raw MVD that has no such picture. Split it with mvddemux first.");
    // Raw MVD brings along the kinds of picture for which there is no pad, and on a lone texture pad, all its views.
    const int count = pads.size() == 1 && role == Role::Texture ? views.count() : 1;
    for (int index = 0; index < count; ++index) {
      for (const Role kind : kRoles) {
        const bool comes_along = kind == Role::Depth ? brings_depth : kind != Role::Texture && !has_pad(kind);
        if (kind != role && !comes_along) continue;
        add({view + index, kind}, views.picture(index, to_api(kind)), views.geometry(index), input);
      }
    }
  }
  for (const auto& [view, known] : depth_inputs_) settle_depth_camera(view);
  check_limits(layout);
  require(!pictures_.empty() && pictures_.begin()->first <= Address{0, Role::Depth}, Fault::Input,
          "View 0 has neither texture nor depth: its input ended before its first frame.");
}

void JoinedFrame::add(Address address, RawPicture picture, const ViewGeometry& known, const Input& from) {
  if (!picture.buffer || pictures_.contains(address)) return;
  if (address.view >= std::ssize(geometry)) {
    geometry.resize(address.view + 1);
    layout.views.resize(address.view + 1);
  }
  ViewLayout& shape = layout.views[address.view];
  ViewGeometry& view = geometry[address.view];
  if (address.role == Role::Texture) {
    shape.texture = size_of(picture.info);
    view.texture_camera = known.texture_camera;
  } else if (address.role == Role::Depth) {
    view.depth_format = known.depth_format;
    if (luma_kind_ && GST_VIDEO_INFO_IS_YUV(&picture.info)) {
      const DepthMap luma = read_luma(picture.buffer, picture.info, luma_kind_ == DepthKind::Inverse);
      GstBuffer* grey = converted_.emplace_back(buffer_of(luma)).get();
      copy_times_and_flags(picture.buffer, grey);
      picture = {grey, depth_info(luma.size(), luma.bits), picture.stamp};
      view.depth_format = DepthFormat::of(*luma_kind_);
    }
    shape.depth = size_of(picture.info);
    shape.depth_bits = depth_bits_of(picture.info);
    depth_inputs_[address.view] = {known, from.format.views > 0};
  }
  picture.info.fps_n = from.format.info.fps_n;
  picture.info.fps_d = from.format.info.fps_d;
  picture.stamp.repeat = from.repeat.value_or(picture.stamp.repeat);
  pictures_[address] = picture;
  if (from.is_stale) stale_.push_back(address);
}

// A depth map keeps the camera that it came with. What that shares with the texture's is left out, so that it follows
// the texture's when a property replaces that.
void JoinedFrame::settle_depth_camera(int view) {
  const auto& [known, is_marked] = depth_inputs_.at(view);
  Camera& texture = geometry[view].texture_camera;
  Camera& depth = geometry[view].depth_camera;
  depth = known.depth_camera;
  const Camera& registered_to = known.texture_camera;
  if (!texture.pose) texture.pose = registered_to.pose;
  if (!depth.pose && registered_to.pose && registered_to.pose != texture.pose) depth.pose = registered_to.pose;
  // Depth from mvddemux belongs to its texture, even if that has lost its meta on the way here.
  if (!texture.intrinsics && (!is_marked || layout.views[view].texture.empty())) {
    texture.intrinsics = registered_to.intrinsics;
  }
  if (!depth.intrinsics && registered_to.intrinsics != texture.intrinsics) depth.intrinsics = registered_to.intrinsics;
}

// A buffer cannot do without its own picture, so that one is emptied, as far as it can be.
void JoinedFrame::leave_out_stale_pictures() {
  const Address base = pictures_.begin()->first;
  for (const Address address : stale_) {
    RawPicture& picture = pictures_.at(address);
    if (address != base) {
      pictures_.erase(address);
    } else if (address.role == Role::Depth) {
      const DepthMap none =
          map_without_readings(size_of(picture.info), depth_bits_of(picture.info), geometry[0].depth_format);
      if (none.empty()) continue;
      const auto write = [&none](const GstVideoFrame& to) { write_depth(none, to); };
      picture = {converted_.emplace_back(new_picture(picture.info, write)).get(), picture.info};
    }
  }
}

RawFormat JoinedFrame::format() const {
  const auto& [address, base] = *pictures_.begin();
  return {base.info, static_cast<int>(geometry.size()), to_api(address.role)};
}

Ref<GstBuffer> JoinedFrame::buffer() const {
  const RawFormat whole = format();
  const auto& [base_address, base] = *pictures_.begin();
  Ref<GstBuffer> buffer = picture_alone(base);
  GstMvdMeta* meta = add_meta(buffer.get(), whole.info, whole.views, whole.base);
  for (int view = 0; view < whole.views; ++view) set_geometry(meta, view, geometry[view]);
  for (const auto& [address, picture] : pictures_) {
    gst_mvd_meta_set_repeat(meta, address.view, to_api(address.role), picture.stamp.repeat);
    if (address == base_address) continue;
    gst_mvd_meta_set_picture(meta, address.view, to_api(address.role), picture_alone(picture).get(), &picture.info);
  }
  return buffer;
}

}  // namespace mvd::gst
