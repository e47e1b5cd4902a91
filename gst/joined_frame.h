// SPDX-License-Identifier: LGPL-2.1-or-later
// Raw MVD out of the pictures of several inputs.
#pragma once

#include <map>

#include "gst/raw.h"

namespace mvd::gst {

/// A picture's place in a frame. Pads are named for it, as depth_0 is.
struct Address {
  int view = 0;
  Role role = Role::Texture;

  static Address of(gpointer pad);
  std::string pad_name() const { return text(name_of(role), "_", view); }
  auto operator<=>(const Address&) const = default;
};

/// Empty if the format has no value for that.
DepthMap map_without_readings(Size size, int bits, const DepthFormat& format);

class JoinedFrame {
 public:
  struct Input {
    Address address;
    GstBuffer* buffer;
    /// The base of a plain picture is what its pad is for.
    RawFormat format;
    /// Whether its pictures count as repeats, where that is not for the buffer to say.
    std::optional<bool> repeat;
    /// Its pictures are too old to be shown, and only its cameras are kept.
    bool is_stale = false;
  };

  /// `pads` has the address of every pad, with a picture or without. A depth pad reads YUV as depth of `luma_kind`.
  JoinedFrame(const std::vector<Input>& inputs, const std::vector<Address>& pads, std::optional<DepthKind> luma_kind);

  /// Once `geometry` is final.
  void leave_out_stale_pictures();
  RawFormat format() const;
  Ref<GstBuffer> buffer() const;

  Layout layout;
  std::vector<ViewGeometry> geometry;

 private:
  void add(Address address, RawPicture picture, const ViewGeometry& known, const Input& from);
  void settle_depth_camera(int view);

  std::optional<DepthKind> luma_kind_;
  std::map<Address, RawPicture> pictures_;
  std::vector<Address> stale_;
  // What each depth map's input says, and whether that input is raw MVD.
  std::map<int, std::pair<ViewGeometry, bool>> depth_inputs_;
  std::vector<Ref<GstBuffer>> converted_;
};

}  // namespace mvd::gst
