// SPDX-License-Identifier: LGPL-2.1-or-later
#include <cstdio>

#include "common/session/entry_list.h"
#include "common/session/index_unit.h"
#include "common/session/timeline.h"

namespace mvd {
namespace {

// It holds one packet back, because the last is to carry the index.
class MvdTrackWriter final : public TrackWriter {
 public:
  explicit MvdTrackWriter(const std::string& path) : path_(path), file_(std::fopen(path.c_str(), "wbe")) {
    if (!file_) fail_on_file("create", path);
  }

  void write(const Packet& packet, Fraction /*frame_rate*/) override {
    put(held_);
    held_ = packet.bytes;
    const Timing timing = timeline_.place(read_head(held_)).value();
    frames_.push_back({timing, packet.key, 0, static_cast<uint32_t>(held_.size())});
  }

  void finish() override {
    put(frames_.size() < kLeastIndexedFrames ? held_ : with_index(held_, frames_));
    if (std::fclose(file_.release()) != 0) fail_on_file("write", path_);
  }

 private:
  struct Close {
    void operator()(FILE* file) const { std::fclose(file); }
  };

  void put(ByteSpan bytes) {
    if (bytes.empty()) return;
    if (std::fwrite(bytes.data(), bytes.size(), 1, file_.get()) != 1 || std::fflush(file_.get()) != 0) {
      fail_on_file("write", path_);
    }
  }

  std::string path_;
  std::unique_ptr<FILE, Close> file_;
  Bytes held_;
  Timeline timeline_;
  std::vector<TrackEntry> frames_;
};

}  // namespace

std::unique_ptr<TrackWriter> create_track(const std::string& path, Container container, const Backends& backends) {
  if (container == Container::Mvd) return std::make_unique<MvdTrackWriter>(path);
  return backends.container_writer(path, container);
}

}  // namespace mvd
