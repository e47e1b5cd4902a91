// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/stream_encoder.h"

#include <utility>

#include "common/session/byte_counts.h"

namespace mvd {

StreamEncoder::StreamEncoder(const Codec& codec, EncoderSettings settings, StreamFormat format,
                             const Backends& backends)
    : state_{codec, std::move(settings), std::move(format), backends, empty_statistics()} {}

std::vector<Packet> StreamEncoder::encode(const Frame& frame, bool force_key) {
  const PlanePool::Scope scope(planes_);
  check_limits(frame);
  Layout layout = layout_of(frame);
  if (frames_ && frames_->layout() != layout) ready_ = drain();
  // The room decides the level, which a container cannot change. So it stays while the carrying picture's size does.
  const ViewLayout base = layout.views.empty() ? ViewLayout{} : layout.views[0];
  const Size carried = base.texture.empty() ? base.depth : base.texture;
  if (std::exchange(carried_, carried) != carried) state_.frame_room = 0;
  try {
    if (!frames_) frames_ = std::make_unique<FrameEncoder>(state_, std::move(layout));
    std::ranges::move(frames_->encode(frame, force_key), std::back_inserter(ready_));
  } catch (...) {
    // The caller may go on, but not with a codec that stopped halfway.
    frames_.reset();
    throw;
  }
  return std::exchange(ready_, {});
}

std::vector<Packet> StreamEncoder::drain() {
  const PlanePool::Scope scope(planes_);
  const std::unique_ptr<FrameEncoder> ending = std::move(frames_);
  if (ending) std::ranges::move(ending->drain(), std::back_inserter(ready_));
  return std::exchange(ready_, {});
}

void StreamEncoder::reset() {
  frames_.reset();
  ready_.clear();
}

std::vector<Packet> StreamEncoder::set_settings(EncoderSettings settings) {
  const EncoderSettings& before = state_.settings;
  const bool keeps_refresh = settings.intra_refresh == before.intra_refresh &&
                             (!settings.intra_refresh || settings.key_interval == before.key_interval);
  const bool continues = frames_ && settings.preset == before.preset && settings.threads == before.threads &&
                         settings.texture_exact == before.texture_exact && keeps_refresh &&
                         frames_->reconfigure(settings);
  std::vector<Packet> packets = continues ? std::vector<Packet>() : drain();
  state_.settings = std::move(settings);
  return packets;
}

std::vector<Packet> StreamEncoder::set_format(StreamFormat format) {
  std::vector<Packet> packets = drain();
  state_.format = std::move(format);
  return packets;
}

}  // namespace mvd
