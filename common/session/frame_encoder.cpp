// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/frame_encoder.h"

#include <cstring>
#include <utility>

#include "common/base/colour.h"
#include "common/session/byte_counts.h"
#include "common/session/extra_units.h"
#include "common/stream/geometry_unit.h"
#include "common/stream/stamp_units.h"

namespace mvd {
namespace {

template <class T>
bool same_bits(const Plane<T>& a, const Plane<T>& b) {
  bool same = a.size() == b.size();
  for (int y = 0; same && y < a.height(); ++y) same = std::memcmp(a.row(y), b.row(y), a.width() * sizeof(T)) == 0;
  return same;
}

bool same_bits(const DepthMap& a, const DepthMap& b) {
  return a.bits == b.bits && same_bits(a.samples, b.samples) && same_bits(a.floats, b.floats);
}

bool same_picture(const View& now, const View& before, Role role) {
  if (!now.has(role) || !before.has(role)) return now.has(role) == before.has(role);
  if (role == Role::Depth) return same_bits(now.depth, before.depth);
  if (role != Role::Texture) return same_bits(now.extras.at(role), before.extras.at(role));
  const ExactTexture a = exact_texture_of(now);
  const ExactTexture b = exact_texture_of(before);
  return a.format == b.format &&
         std::ranges::equal(a.components, b.components, [](auto& p, auto& q) { return same_bits(p, q); });
}

}  // namespace

FrameEncoder::FrameEncoder(EncodingState& state, Layout layout)
    : state_(state), layout_(std::move(layout)), workers_(state.settings.threads, state.backends.thread_pool) {
  const StreamFormat& format = state.format;
  encoder_ = make_encoder(state.codec, {state.settings, layout_, format.frame_rate, format.pixel_aspect, workers_,
                                        state.statistics, state.backends, format.audience.h264_profile()});
  traits_ = encoder_->traits();
  if (!traits_.structure.own_texture) open_textures();
  description_ = {format.frame_rate,   format.pixel_aspect, state.codec.id,
                  state.codec.version, traits_.structure,   traits_.decoded_layout.value_or(layout_),
                  traits_.parameters};
  carrier_.emplace(description_, format.audience, state.backends, state.frame_room);
}

FrameEncoder::~FrameEncoder() = default;

// Over one frame, a refresh is a key frame.
bool FrameEncoder::refreshes() const {
  return state_.settings.intra_refresh && state_.settings.key_interval > 1 && layout_.has_texture();
}

bool FrameEncoder::copies_colour() const {
  return !textures_.empty() && state_.additions.pictures.size() == textures_.size() &&
         traits_.structure.depth_stands_alone() && traits_.reordering == 0;
}

void FrameEncoder::open_textures() {
  const StreamFormat& format = state_.format;
  for (int view = 0; view < std::ssize(layout_.views); ++view) {
    const ViewLayout& shape = layout_.views[view];
    if (shape.texture.empty()) continue;
    const PictureFormat picture = {shape.texture,
                                   shape.colorimetry,
                                   format.frame_rate,
                                   format.pixel_aspect,
                                   view == 0 ? format.audience.h264_profile() : H264Profile::High,
                                   state_.settings.threads,
                                   refreshes() ? state_.settings.key_interval : 0};
    textures_.push_back({view, state_.backends.h264_encoder(picture, state_.settings.preset)});
    if (traits_.structure.depth_needs_texture) {
      textures_.back().decoder = state_.backends.picture_decoder(PictureCodec::H264, {.motion = true});
    }
    if (view == 0) traits_.structure.base_picture = PictureCodec::H264;
  }
}

// The frame that brought a picture may have been dropped on its way here, and readers pass over what is marked as a
// repeat. Colour that has been through a lossy codec differs when it is repeated, but keeps its capture time.
Frame FrameEncoder::with_true_marks(Frame frame) const {
  for (size_t index = 0; index < previous_.views.size(); ++index) {
    View& now = frame.views[index];
    const View& before = previous_.views[index];
    for (const Role role : kRoles) {
      Stamp& stamp = now.stamp(role);
      const bool same_shot = role == Role::Texture && stamp.captured && stamp.captured == before.stamp(role).captured;
      stamp.repeat = stamp.repeat && (same_shot || same_picture(now, before, role));
    }
  }
  return frame;
}

// Whether the picture need not be coded again.
bool FrameEncoder::repeats(const Frame& frame, int view, Role role) const {
  const View& now = frame.views[view];
  return now.stamp(role).repeat && !previous_.views.empty() && traits_.reordering == 0 && now.has(role) &&
         (role != Role::Texture || same_picture(now, previous_.views[view], role));
}

bool FrameEncoder::may_skip_map(const Frame& frame, int view) const {
  return traits_.skips_maps && repeats(frame, view, Role::Depth);
}

void FrameEncoder::choose_keys(const Frame& frame, bool force_key, Waiting& waiting) {
  const EncoderSettings& settings = state_.settings;
  bool depth_due =
      settings.depth_key_interval > 0 && since_depth_key_ >= settings.depth_key_interval && layout_.has_depth();
  if (depth_due && settings.repeats_refer_back) {
    depth_due = false;
    for (int view = 0; view < std::ssize(frame.views); ++view) {
      depth_due |= frame.views[view].has(Role::Depth) && !may_skip_map(frame, view);
    }
  }
  depth_due |= traits_.intra_only || (refreshes() && since_depth_key_ >= settings.key_interval);
  // Depth that is tied to the texture can only start afresh together with it.
  waiting.key = force_key || since_key_ == 0 || (!refreshes() && since_key_ >= settings.key_interval) ||
                (depth_due && !traits_.structure.depth_stands_alone());
  waiting.key = state_.additions.key || (waiting.key && !copies_colour());
  waiting.depth_key = depth_due && !waiting.key;
  since_key_ = waiting.key || refreshes() ? 1 : since_key_ + 1;
  since_depth_key_ = waiting.key || waiting.depth_key ? 1 : since_depth_key_ + 1;
}

void FrameEncoder::add_extra_units(const Frame& frame, Waiting& waiting) const {
  const SpeedPreset preset = state_.settings.preset;
  for (int index = 0; index < std::ssize(frame.views); ++index) {
    const View& view = frame.views[index];
    const auto is_due = [&](Role role) {
      return view.has(role) && (waiting.key || waiting.depth_key || !repeats(frame, index, role));
    };
    for (const Role role : kExtraRoles) {
      if (is_due(role)) waiting.units.push_back(encode_extra(role, index, view.extras.at(role), preset, workers_));
    }
    const bool is_kept_otherwise = state_.additions.without_exact_texture >> index & 1;
    if (state_.settings.texture_exact && !is_kept_otherwise && is_due(Role::Texture)) {
      waiting.units.push_back(encode_exact_texture(index, exact_texture_of(view),
                                                   std::max(preset, state_.additions.least_exact_preset), workers_));
    }
  }
}

// Leaves in `frame` the maps as the codec is to see them.
void FrameEncoder::prepare_depth(Frame& frame, Waiting& waiting) const {
  std::vector<bool> skipped;
  for (int index = 0; index < std::ssize(frame.views); ++index) {
    skipped.push_back(!waiting.key && !waiting.depth_key && may_skip_map(frame, index));
  }
  std::ranges::move(write_stamps(frame, std::ranges::count(skipped, true) > 0), std::back_inserter(waiting.units));
  for (int index = 0; index < std::ssize(frame.views); ++index) {
    View& view = frame.views[index];
    if (skipped[index]) view.depth = {};
    if (traits_.exact_depth || view.depth.empty()) continue;
    std::optional<Unit> marks = lift_full_scale_marks(index, view);
    // The warp stack gives back another view's map, or none.
    const bool comes_back = !description_.layout.views[index].depth.empty();
    if (marks && comes_back) waiting.units.push_back(std::move(*marks));
  }
}

std::vector<Packet> FrameEncoder::encode(const Frame& given, bool force_key) {
  const Frame frame = with_true_marks(given);
  Waiting waiting = {.timing = frame.timing, .geometry = geometry_of(frame)};
  choose_keys(frame, force_key, waiting);
  if (carrier_->shows_preview()) waiting.shown = frame.views[0];
  EncoderInput input{frame, waiting.key || waiting.depth_key};
  prepare_depth(input.frame, waiting);
  add_extra_units(frame, waiting);
  const bool copies = copies_colour();
  Additions additions = std::exchange(state_.additions, {});
  std::ranges::move(additions.units, std::back_inserter(waiting.units));
  if (copies) ++state_.statistics["copied-frames"];
  previous_ = frame;

  const int qp = encoder_->choose_texture_qp(waiting.key).value_or(state_.settings.texture_qp);
  const int count = copies ? 0 : static_cast<int>(textures_.size());
  std::vector<Unit> pictures = copies ? std::move(additions.pictures) : std::vector<Unit>(count);
  const auto encode_texture = [&](int index) {
    const TextureCoder& coder = textures_[index];
    const Texture& texture = frame.views[coder.view].texture;
    pictures[index] = {coder.view == 0 ? UnitType::BasePicture : UnitType::Picture, coder.view, 0,
                       coder.encoder->encode(texture, qp, waiting.key)};
    if (coder.decoder)
      input.decoded_textures[coder.view] = coder.decoder->decode_now(pictures[index].payload, texture.size());
  };
  std::vector<CodedFrame> coded;
  if (traits_.structure.depth_needs_texture) {
    input.decoded_textures.resize(frame.views.size());
    workers_.for_each(count, encode_texture);
    coded = encoder_->encode(input);
  } else {
    workers_.for_each(count + 1, [&](int index) {
      if (index < count) return encode_texture(index);
      coded = encoder_->encode(input);
    });
  }
  std::ranges::move(pictures, std::back_inserter(waiting.units));
  waiting_[frame.id] = std::move(waiting);
  return assemble(std::move(coded));
}

// Timestamps may be Unix times, which the format has no room for. A file's times count from its first frame anyway, so
// such a time becomes the origin of those that follow.
Timing FrameEncoder::stream_time(Timing timing) {
  constexpr int64_t kFarthestJump = int64_t{1} << 56;
  const auto wrapped_difference = [](uint64_t a, uint64_t b) { return static_cast<int64_t>(a - b); };
  const int64_t pts = wrapped_difference(timing.pts, state_.time_origin);
  if (pts < -kFarthestJump || pts > kFarthestJump)
    state_.time_origin = wrapped_difference(timing.pts, state_.time_reached);
  timing = {wrapped_difference(timing.pts, state_.time_origin), std::clamp<int64_t>(timing.duration, 0, kFarthestJump)};
  state_.time_reached = std::clamp<int64_t>(timing.pts + timing.duration, state_.time_reached, kFarthestJump);
  return timing;
}

AccessUnit FrameEncoder::access_unit_of(Waiting& waiting, std::vector<Unit> units) {
  AccessUnit unit = {.key = waiting.key, .number = state_.next_number++, .depth_key = waiting.depth_key};
  unit.set_timing(stream_time(waiting.timing), description_.frame_rate);
  if (unit.starts_depth()) {
    unit.units.push_back(write_description(description_));
    sent_geometry_ = plain_geometry(description_.layout);
  }
  if (waiting.geometry != sent_geometry_) {
    unit.units.push_back(write_geometry(waiting.geometry));
    sent_geometry_ = waiting.geometry;
  }
  std::ranges::move(waiting.units, std::back_inserter(unit.units));
  std::ranges::move(units, std::back_inserter(unit.units));
  return unit;
}

std::vector<Packet> FrameEncoder::assemble(std::vector<CodedFrame> frames) {
  Statistics& statistics = state_.statistics;
  std::vector<Packet> packets;
  for (CodedFrame& frame : frames) {
    Waiting waiting = std::move(waiting_.at(frame.id));
    waiting_.erase(frame.id);
    AccessUnit unit = access_unit_of(waiting, std::move(frame.units));
    const size_t texture_bytes = count_payloads(unit, statistics);
    Bytes bytes = carrier_->pack(std::move(unit), waiting.shown);
    state_.frame_room = carrier_->room();
    ++statistics["frames"];
    statistics["total-bytes"] += bytes.size();
    encoder_->note_sent(bytes.size(), texture_bytes);
    const int64_t period = std::max(waiting.timing.duration, kShortestStep);
    const int64_t dts = decoding_times_.next(waiting.timing.pts, waiting.key, traits_.reordering, period);
    packets.push_back({frame.id, std::move(bytes), waiting.key, carrier_->carriage(), carrier_->size(),
                       static_cast<int>(layout_.views.size()), waiting.timing, dts});
  }
  return packets;
}

}  // namespace mvd
