// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/recording_writer.h"

#include <cctype>
#include <utility>

namespace mvd {
namespace {

EncoderSettings for_a_file(EncoderSettings settings) {
  settings.repeats_refer_back = true;
  return settings;
}

std::string shape_of(const Layout& layout) {
  std::string shape;
  for (const ViewLayout& view : layout.views) {
    shape += shape.empty() ? "" : "; ";
    shape += view.depth.empty()
                 ? "no depth"
                 : text(view.depth.width, "x", view.depth.height, " depth of ", view.depth_bits, " bits");
    shape += view.texture.empty() ? " and no colour"
                                  : text(" and ", view.texture.width, "x", view.texture.height, " colour");
  }
  return shape;
}

}  // namespace

Container container_for(std::string_view path) {
  std::string ending(path.substr(std::min(path.size(), path.rfind('.'))));
  for (char& letter : ending) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  if (ending == ".mvd") return Container::Mvd;
  if (ending == ".mkv") return Container::Matroska;
  require(ending == ".mp4", Fault::Settings, "The name ", path,
          " does not say what to write. End it in .mp4, .mkv or .mvd.");
  return Container::Mp4;
}

RecordingWriter::RecordingWriter(const std::function<std::unique_ptr<ByteSink>()>& open_sink, Container container,
                                 const Codec& codec, EncoderSettings settings, Fraction frame_rate,
                                 const Backends& backends)
    : frame_rate_(frame_rate),
      encoder_(codec, for_a_file(std::move(settings)),
               {frame_rate, {1, 1}, {[container](PictureCodec) { return container != Container::Mvd; }}}, backends) {
  if (container != Container::Mvd) backends.container_writer.check();
  sink_ = open_sink();
  track_ = create_track(*sink_, container, backends);
}

void RecordingWriter::write(Frame frame) {
  require(track_ && !failed_, Fault::Settings, "The recording is closed, or has failed; it takes no more frames.");
  check_limits(frame);
  const Layout layout = layout_of(frame);
  if (layout_ && layout != layout_) {
    require(shape_of(layout) != shape_of(*layout_), Fault::Input, "The colour of frame ", frames_,
            " has another matrix or range than that before it. All frames of a recording have the same.");
    fail(Fault::Input, "Frame ", frames_, " has ", shape_of(layout), ", but those before it have ", shape_of(*layout_),
         ". All frames of a recording have the same pictures.");
  }
  frame.id = frames_;
  // A codec that refuses the first frame has not started, and may be given another.
  failed_ = layout_.has_value();
  const std::vector<Packet> packets = encoder_.encode(frame);
  failed_ = true;
  put(packets);
  failed_ = false;
  layout_ = layout;
  ++frames_;
}

void RecordingWriter::finish() {
  if (!track_) return;
  if (!std::exchange(failed_, true)) put(encoder_.drain());
  const std::unique_ptr<ByteSink> sink = std::move(sink_);
  const std::unique_ptr<TrackWriter> track = std::move(track_);
  if (has_packets_) track->finish();
  sink->close();
}

void RecordingWriter::put(const std::vector<Packet>& packets) {
  for (const Packet& packet : packets) {
    track_->write(packet, frame_rate_);
    if (!std::exchange(has_packets_, true)) sink_->commit();
  }
}

}  // namespace mvd
