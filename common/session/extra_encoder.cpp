// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/lossless.h"
#include "common/entropy/mask_coder.h"
#include "common/geometry/distances.h"
#include "common/session/extra_units.h"

namespace mvd {

Unit encode_extra(Role role, int view, const ExtraPlane& plane, SpeedPreset preset, const Workers& workers) {
  require(!plane.is_float() && !plane.empty(), Fault::Input, "The ", name_of(role), " picture must have 8 or 16 bits.");
  ByteWriter out;
  out.varint(plane.size().width);
  out.varint(plane.size().height);
  out.byte(plane.bits);
  out.block(lossless::encode_plane(plane, preset, workers));
  // Zeros would need escapes in an SEI message.
  while (std::ssize(out.bytes()) < plane.size().area() / kExtraSamplesPerByte) out.byte(UINT8_MAX);
  return {unit_type_of(role), view, 0, out.take(), true};
}

Unit encode_exact_texture(int view, const ExactTexture& exact, SpeedPreset preset, const Workers& workers) {
  std::vector<Bytes> coded(exact.components.size());
  workers.for_each(static_cast<int>(coded.size()), [&](int index) {
    const Plane<const uint8_t>& component = exact.components[index];
    const auto samples = Plane<uint16_t>::uninitialised(component.size());
    copy_samples(component, samples);
    for (int y = 0; follows_green(*exact.format, index) && y < samples.height(); ++y) {
      std::transform(component.row(y), component.row(y) + samples.width(), exact.components[kGreen].row(y),
                     samples.row(y), [](int own, int green) { return static_cast<uint8_t>(own - green + kMidGrey); });
    }
    coded[index] = lossless::encode_plane({samples, 8}, preset, workers);
  });
  ByteWriter out;
  out.varint(exact.format - kPixelFormats);
  for (const Bytes& component : coded) out.block(component);
  return {UnitType::ExactTexture, view, 0, out.take(), true};
}

std::optional<Unit> lift_full_scale_marks(int index, View& view) {
  const Plane<const uint16_t> samples = view.depth.samples;
  if (!clear_full_scale_marks(view)) return std::nullopt;
  const auto marks = Plane<uint8_t>::uninitialised(samples.size());
  const auto holes = Plane<uint8_t>::uninitialised(samples.size());
  for (int y = 0; y < samples.height(); ++y) {
    for (int x = 0; x < samples.width(); ++x) {
      marks.at(x, y) = samples.at(x, y) == kFullScaleMark;
      holes.at(x, y) = marks.at(x, y) | (samples.at(x, y) == 0);
    }
  }
  BinaryEncoder coder;
  MaskCoder().encode(coder, marks, {.wanted = holes});
  return Unit{UnitType::FullScaleMarks, index, 0, coder.finish(), true};
}

}  // namespace mvd
