// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/index_unit.h"
#include "common/session/timeline.h"

namespace mvd {
namespace {

// The last packet is to carry the index, so it is written again at the end. Where that cannot be, each packet waits for
// the next.
class MvdTrackWriter final : public TrackWriter {
 public:
  explicit MvdTrackWriter(ByteSink& sink) : sink_(sink) {}

  void write(const Packet& packet, Fraction /*frame_rate*/) override {
    Bytes bytes = frames_.empty() ? with_index_promised(packet.bytes) : packet.bytes;
    const uint64_t offset = frames_.empty() ? 0 : frames_.back().offset + last_.size();
    if (sink_.can_rewrite()) {
      sink_.write(offset, bytes);
    } else if (!frames_.empty()) {
      sink_.write(frames_.back().offset, last_);
    }
    last_ = std::move(bytes);
    frames_.push_back(
        {timeline_.place(read_head(last_)).value(), packet.key, offset, static_cast<uint32_t>(last_.size())});
  }

  void finish() override {
    const Bytes indexed = with_index(last_, frames_);
    const uint64_t offset = frames_.back().offset;
    // If the disk is full, that shows before the last frame is touched.
    if (sink_.can_rewrite()) sink_.write(offset + last_.size(), ByteSpan(indexed).subspan(last_.size()));
    sink_.write(offset, indexed);
  }

 private:
  ByteSink& sink_;
  Bytes last_;
  Timeline timeline_;
  std::vector<TrackEntry> frames_;
};

}  // namespace

std::unique_ptr<TrackWriter> create_track(ByteSink& sink, Container container, const Backends& backends) {
  if (container == Container::Mvd) return std::make_unique<MvdTrackWriter>(sink);
  return backends.container_writer(sink, container);
}

}  // namespace mvd
