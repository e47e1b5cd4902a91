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
                                 const Backends& backends, const DataBackends& data_backends)
    : frame_rate_(frame_rate),
      data_(data_backends, settings.threads, backends.thread_pool),
      encoder_(codec, for_a_file(std::move(settings)),
               {frame_rate, {1, 1}, {[container](PictureCodec) { return container != Container::Mvd; }}}, backends) {
  if (container != Container::Mvd) backends.container_writer.check();
  sink_ = open_sink();
  track_ = create_track(*sink_, container, backends);
}

void RecordingWriter::write(Frame frame, std::span<const GivenData> data, bool is_last) {
  require(track_ && !failed_ && !has_ended_, Fault::Settings,
          "The recording is closed, or has failed; it takes no more frames.");
  check_limits(frame);
  frame.id = frames_;
  if (copied_) copied_->decode_into(frame);
  const Layout layout = layout_of(frame);
  if (layout_ && layout != layout_) {
    require(shape_of(layout) != shape_of(*layout_), Fault::Input, "The colour of frame ", frames_,
            " has another matrix or range than that before it. All frames of a recording have the same.");
    fail(Fault::Input, "Frame ", frames_, " has ", shape_of(layout), ", but those before it have ", shape_of(*layout_),
         ". All frames of a recording have the same pictures.");
  }
  for (const GivenData& each : data) {
    const bool has_view = each.number >= 0 && each.number < std::ssize(frame.views);
    require(each.kind == DataKind::Jpeg ? has_view && frame.views[each.number].has(Role::Texture)
                                        : has_view || each.kind != DataKind::ViewName,
            Fault::Settings, "The frame has no such view or colour as its data is for.");
  }
  std::vector<DataChunk> own = data_.chunks_of(data, frames_);
  if (is_last) {
    held_ = std::move(own);
    has_ended_ = true;
  } else {
    encode(frame, std::move(own), false);
  }
  last_ = std::move(frame);
  layout_ = layout;
  ++frames_;
}

void RecordingWriter::copy_colour_of(RecordingReader& recording) {
  require(frames_ == 0, Fault::Settings, "Colour can be copied only from the first frame on.");
  copied_ = CopiedColour::of(recording);
}

void RecordingWriter::add(const GivenData& data) {
  require(track_ && !failed_, Fault::Settings, "The recording is closed, or has failed; it takes no more data.");
  data_.add(data);
  while (has_ended_ && data_.fills_a_frame()) carry_data(false);
}

void RecordingWriter::carry_data(bool may_end) {
  if (held_) return encode(last_, *std::exchange(held_, std::nullopt), may_end);
  ++last_.id;
  last_.timing.pts += std::max(last_.timing.duration, kShortestStep);
  for (View& view : last_.views) {
    for (const Role role : kRoles) view.stamp(role).repeat = view.has(role);
  }
  encode(last_, {}, may_end, ++data_only_frames_);
}

void RecordingWriter::encode(const Frame& frame, std::vector<DataChunk> own, bool may_end, int64_t data_only) {
  Additions additions = {.without_exact_texture = data_only > 0 ? UINT64_MAX : 0,
                         .least_exact_preset = least_exact_preset_};
  if (copied_) copied_->add_to(additions, frame.id);
  for (const DataChunk& chunk : own) {
    // Readers look for JPEGs only where the first frame has one.
    starts_with_jpeg_ |= chunk.kind == DataKind::Jpeg && frame.id == 0;
    if (chunk.kind == DataKind::Jpeg && starts_with_jpeg_)
      additions.without_exact_texture |= uint64_t{1} << chunk.first_number;
  }
  additions.units = data_.units_for(frame.id, std::move(own), may_end);
  if (data_only > 0) {
    ByteWriter count;
    count.varint(data_only);
    additions.units.push_back({kDataOnlyUnit, 0, 0, count.take(), true});
  }
  encoder_.add_to_next_frame(std::move(additions));
  // A codec that refuses the first frame has not started, and may be given another.
  failed_ = layout_.has_value();
  const std::vector<Packet> packets = encoder_.encode(frame);
  failed_ = true;
  put(packets);
  failed_ = false;
  data_.sent();
}

void RecordingWriter::finish() {
  if (!track_) return;
  while (!failed_ && frames_ > 0 && (held_ || data_.is_due())) carry_data(true);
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
