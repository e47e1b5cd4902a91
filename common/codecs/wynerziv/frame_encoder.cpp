// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/frame_encoder.h"

#include "common/codecs/wynerziv/levels.h"

namespace mvd::wynerziv {

void FrameEncoder::write(ByteWriter& out, const View& view, const View& before, const View& after,
                         const Options& options) {
  if (medium_ == Medium::Texture) {
    for (size_t i = 0; i < view.texture.planes.size(); ++i) {
      const auto rows = [i](const View& one) { return level_rows(one.texture.planes[i]); };
      write_picture(out, view.texture.planes[i].size(), {rows(view), rows(before), rows(after)}, options);
    }
    return;
  }
  const SampleRange range = SampleRange::of(view.depth, view.geometry.depth_format.hole(view.depth.bits));
  range.write(out);
  if (range.hole) out.block(encode_hole_runs(hole_runs_of(view.depth.samples, *range.hole)));
  const auto rows = [&range](const View& one) { return level_rows(one.depth.samples, range); };
  write_picture(out, view.depth.size(), {rows(view), rows(before), rows(after)}, options);
}

void FrameEncoder::write_picture(ByteWriter& out, Size size, const std::array<LevelRows, 3>& pictures,
                                 const Options& options) {
  const Size blocks = blocks_of(size);
  SyndromeEncoder& encoder = encoders_.try_emplace(blocks.area(), static_cast<int>(blocks.area())).first->second;
  if (feedback_) return encoder.encode_on_request(out, blocks, pictures[0], options.quality, *feedback_);
  const Levels later({padded(size).width, kBlockSide});
  encoder.encode_in_stream(out, blocks, pictures[0], options.quality, [&](int top, const PlaneView<int16_t>& mean) {
    pictures[1](top, mean);
    pictures[2](top, later);
    for (int y = 0; y < kBlockSide; ++y) {
      std::transform(mean.row(y), mean.row(y) + mean.width(), later.row(y), mean.row(y),
                     [](int16_t a, int16_t b) { return static_cast<int16_t>(a + b) >> 1; });
    }
  });
}

}  // namespace mvd::wynerziv
