// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/geometry/depth_settings.h"

namespace mvd {
namespace {

const char* nick_of(DepthKind kind) {
  return depth_kinds().values.at(static_cast<size_t>(kind)).nick;
}

bool has_scale(DepthKind kind) {
  return kind == DepthKind::Metric || kind == DepthKind::Disparity;
}

}  // namespace

Choices depth_kinds() {
  static_assert(static_cast<int>(DepthKind::KinectRaw) == 3,
                "nick_of() takes the list to be in the enumeration's order");
  return {"DepthFormat",
          {{DepthKind::Metric, "metric", "Distance; 0 is no reading"},
           {DepthKind::Inverse, "inverse", "1/z, from z-far at 0 to z-near at full scale"},
           {DepthKind::Disparity, "disparity", "Shift between neighbouring views; 0 is no reading"},
           {DepthKind::KinectRaw, "kinect-raw", "The Kinect's 11-bit reading; 2047 is no reading"}}};
}

DepthFormat amended(DepthFormat format, int bits, const DepthSettings& settings, NoteLog& notes) {
  const bool has_range = settings.z_near || settings.z_far;
  const bool implies = settings.unsuited == DepthSettings::Unsuited::ImpliesKind;
  const DepthKind implied = has_range                                   ? DepthKind::Inverse
                            : settings.scale && !has_scale(format.kind) ? DepthKind::Metric
                                                                        : format.kind;
  const DepthKind kind = settings.kind.value_or(implies ? implied : format.kind);
  if (!settings.kind && implied != format.kind) {
    notes.add({"depth-format-unstated"_note,
               text(has_range ? "A near or far distance" : "A depth scale", " is given for ", nick_of(format.kind),
                    " depth, which has none, so ",
                    implies ? text("the depth is taken as ", nick_of(kind), ".") : "it has no effect."),
               text("Set {depth-format=", nick_of(implied), "} if that is meant.")});
  } else if (has_range && kind != DepthKind::Inverse) {
    notes.add({"setting-has-no-effect"_note, text("A near or far distance has no effect on ", nick_of(kind), " depth."),
               "Leave out {z-near} and {z-far}, or set {depth-format=inverse}."});
  } else if (settings.scale && !has_scale(kind)) {
    notes.add({"setting-has-no-effect"_note, text("A depth scale has no effect on ", nick_of(kind), " depth."),
               "Leave out {depth-scale}, or set {depth-format=metric}."});
  }
  if (kind != format.kind) {
    const DepthFormat fresh = DepthFormat::of(kind);
    format = implies
                 ? DepthFormat{kind, bits == kFloatBits ? 1 : fresh.scale, format.z_near, format.z_far, format.world_z}
                 : fresh;
  }
  format.scale = settings.scale.value_or(format.scale);
  format.z_near = settings.z_near.value_or(format.z_near);
  format.z_far = settings.z_far.value_or(format.z_far);
  validate(format, Fault::Settings);
  return format;
}

}  // namespace mvd
