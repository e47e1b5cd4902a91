#include "common/geometry/rig_settings.h"

#include <charconv>

namespace mvd {
namespace {

Intrinsics parse_intrinsics(const std::string& list) {
  Intrinsics lens;
  const char* next = list.c_str();
  const char* const end = next + list.size();
  const auto skip_spaces = [&next] {
    while (*next == ' ') ++next;
  };
  for (double* figure : {&lens.fx, &lens.fy, &lens.cx, &lens.cy}) {
    skip_spaces();
    const auto [after, error] = std::from_chars(next, end, *figure);
    next = after;
    skip_spaces();
    require(error == std::errc() && *next++ == (figure == &lens.cy ? '\0' : ','), Fault::Settings, "intrinsics is \"",
            list, "\". Give four numbers, \"fx,fy,cx,cy\".");
  }
  return lens;
}

}  // namespace

RigOverrides::RigOverrides(RigSettings settings) : settings_(std::move(settings)) {
  if (!settings_.intrinsics.empty()) intrinsics_ = parse_intrinsics(settings_.intrinsics);
}

DepthFormat RigOverrides::overridden(DepthFormat format) const {
  if (settings_.depth_kind != RigSettings::kAsInput && settings_.depth_kind != static_cast<int>(format.kind)) {
    format = DepthFormat::of(static_cast<DepthKind>(settings_.depth_kind));
  }
  if (settings_.depth_scale > 0) format.scale = settings_.depth_scale;
  if (settings_.z_near > 0) format.z_near = settings_.z_near;
  if (settings_.z_far > 0) format.z_far = settings_.z_far;
  validate(format, Fault::Settings);
  return format;
}

void RigOverrides::apply(const Layout& layout, std::vector<ViewGeometry>& geometry) const {
  for (size_t index = 0; index < geometry.size(); ++index) {
    const ViewLayout& shape = layout.views[index];
    ViewGeometry& view = geometry[index];
    if (!shape.depth.empty()) view.depth_format = overridden(view.depth_format);
    const Size size = shape.texture.empty() ? shape.depth : shape.texture;
    if (!intrinsics_ || size.empty()) continue;
    view.texture_camera.intrinsics = intrinsics_;
    view.texture_camera.intrinsics->size = size;
    if (shape.texture.empty()) view.depth_camera.intrinsics.reset();
    validate(view.texture_camera, Fault::Settings);
  }
}

}  // namespace mvd
