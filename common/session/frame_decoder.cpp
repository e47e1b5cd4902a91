// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/frame_decoder.h"

#include "common/session/extra_units.h"
#include "common/stream/geometry_unit.h"
#include "common/stream/nal.h"
#include "common/stream/stamp_units.h"

namespace mvd {
namespace {

Texture grey_texture(Size size) {
  const Canvas canvas(size);
  for (const Plane<uint8_t>& plane : canvas.planes) plane.fill(kMidGrey);
  return canvas.finished({});
}

void check_cap(int64_t samples, const DecoderSettings& settings) {
  require(samples <= settings.max_samples, Fault::Limit, "A frame of ", samples, " samples passes the limit of ",
          settings.max_samples, " that was set. Raise that limit if the stream is to be trusted.");
}

Description with_all_views(Description description) {
  description.layout = description.coded_layout();
  description.hidden_views.clear();
  return description;
}

}  // namespace

bool has_independent_depth(const Description& description) {
  return description.structure.depth_stands_alone() && !find_codec(description.codec).guided_by_texture;
}

bool decodes_conventional_texture(const Description& description, const DecodingState& state) {
  const Parts& wanted = state.settings.wanted;
  if (description.structure.own_texture || !description.layout.has_texture()) return false;
  const bool helps = !has_independent_depth(description) && state.backends.picture_decoder;
  return wanted.texture || (wanted.depth && (description.structure.depth_needs_texture || helps));
}

FrameDecoder::FrameDecoder(DecodingState& state, std::shared_ptr<const Description> description)
    : state_(state),
      description_(std::move(description)),
      coded_(with_all_views(*description_)),
      decodes_texture_(decodes_conventional_texture(*description_, state)),
      runs_codec_((state.settings.wanted.depth && coded_.layout.has_depth()) ||
                  (state.settings.wanted.texture && description_->structure.own_texture)) {
  const Codec& codec = find_codec(description_->codec);
  require(description_->codec_version <= codec.version, Fault::Unsupported, "The stream has version ",
          description_->codec_version, " of the ", codec.name, " codec, and this release reads up to version ",
          codec.version, ". Update gst-mvd.");
  if (runs_codec_) check_built(codec);
  const Layout& layout = coded_.layout;
  check_cap(samples_of(layout), state.settings);
  further_views_.resize(layout.views.size());
  for (size_t view = 0; view < layout.views.size(); ++view) {
    require(layout.views[view].depth_bits != kFloatBits || codec.takes_floats, Fault::Unsupported,
            "The stream has floats in the ", codec.name, " codec, which this release does not read. Update gst-mvd.");
    if (view == 0 || !decodes_texture_ || layout.views[view].texture.empty()) continue;
    further_views_[view] =
        state.backends.picture_decoder(PictureCodec::H264, {.motion = description_->structure.depth_needs_texture});
  }
}

FrameDecoder::~FrameDecoder() = default;

void FrameDecoder::start() {
  if (runs_codec_) {
    decoder_ = find_codec(description_->codec)
                   .make_decoder({state_.settings, coded_, state_.workers, state_.statistics, state_.backends});
  }
  previous_.assign(coded_.layout.views.size(), {});
  running_ = true;
}

// An intra refresh runs from one recovery point to the next, in every view. Only an unbroken one mends the pictures.
bool FrameDecoder::completes_refresh(const AccessUnit& unit) {
  const Unit* base = find_unit(unit.units, UnitType::BasePicture);
  if (!base || description_->structure.own_texture) return false;
  return has_recovery_point(base->payload, description_->structure.base_picture) && ++recovery_points_ == 2;
}

void FrameDecoder::decode(int64_t id, AccessUnit unit, const DecodedPicture* base, bool base_sound,
                          DecodeResult& result) {
  if (!running_) start();
  const Layout& layout = coded_.layout;
  next_number_ = unit.number + 1;
  if (const Unit* geometry = find_unit(unit.units, UnitType::Geometry)) {
    geometry_ = read_geometry(geometry->payload, layout.views.size());
  } else if (unit.starts_depth()) {
    geometry_ = plain_geometry(layout);
  }
  if (!base_sound) recovery_points_ = 0;
  texture_sound_ = !(decodes_texture_ || description_->structure.own_texture) ||
                   (base_sound && (unit.key || texture_sound_ || completes_refresh(unit)));
  require(texture_sound_ || description_->structure.depth_stands_alone(), Fault::Damaged,
          "the depth's texture is lost");

  const Timing timing = unit.timing(description_->frame_rate);
  const bool starts = unit.starts_depth();
  DecoderInput input{{std::vector<View>(layout.views.size()), id, timing}, starts, std::move(unit.units)};
  for (size_t view = 0; view < layout.views.size(); ++view) input.frame.views[view].geometry = geometry_[view];
  read_stamps(input.units, input.frame);
  input.texture_motion.resize(layout.views.size());
  if (decodes_texture_) add_textures(input, base);
  add_extras(input);
  for (size_t view = 0; view < layout.views.size(); ++view) {
    previous_[view].extras = input.frame.views[view].extras;
    previous_[view].exact = input.frame.views[view].exact;
  }

  Held held = {{}, texture_sound_, bounds_.next(input.units, layout)};
  std::ranges::copy_if(input.units, std::back_inserter(held.marks),
                       [](const Unit& part) { return part.type == UnitType::FullScaleMarks; });
  std::vector<Frame> frames = decoder_ ? decoder_->decode(std::move(input)) : std::vector{std::move(input.frame)};
  held_[id] = std::move(held);
  try {
    deliver(std::move(frames), result);
  } catch (...) {
    // The caller answers for this buffer.
    held_.erase(id);
    throw;
  }
}

DecodedPicture FrameDecoder::picture_of(const DecoderInput& input, int view, const DecodedPicture* base) const {
  const Size size = coded_.layout.views[view].texture;
  if (view > 0) return further_views_[view]->decode_now(required_payload(input.units, UnitType::Picture, view), size);
  require(base != nullptr, Fault::Damaged, "the base picture is missing");
  return {0, crop_coded(base->texture, size), base->motion};
}

void FrameDecoder::add_textures(DecoderInput& input, const DecodedPicture* base) {
  const Layout& layout = coded_.layout;
  state_.workers.for_each(static_cast<int>(layout.views.size()), [&](int view) {
    const ViewLayout& shape = layout.views[view];
    if (shape.texture.empty()) return;
    DecodedPicture picture;
    try {
      picture = picture_of(input, view, base);
    } catch (const Error& error) {
      if (texture_sound_ || error.fault() != Fault::Damaged) throw;
      picture.texture = grey_texture(shape.texture);
    }
    input.frame.views[view].texture = {picture.texture.planes, shape.colorimetry};
    input.texture_motion[view] = picture.motion;
  });
}

void FrameDecoder::add_extras(DecoderInput& input) const {
  const Parts& wanted = state_.settings.wanted;
  const Layout& layout = coded_.layout;
  int64_t samples = samples_of(layout);
  for (int index = 0; index < std::ssize(layout.views); ++index) {
    View& view = input.frame.views[index];
    const View& before = previous_[index];
    for (const Role role : kExtraRoles) {
      if (!wanted.extras) break;
      if (const Unit* unit = find_unit(input.units, unit_type_of(role), index)) {
        check_cap(samples += size_of_extra(unit->payload).area(), state_.settings);
        view.extras[role] = decode_extra(unit->payload, state_.workers);
      } else if (view.stamp(role).repeat && before.has(role)) {
        view.extras[role] = before.extras.at(role);
      }
    }
    const Size size = layout.views[index].texture;
    if (!wanted.texture || size.empty()) continue;
    if (const Unit* unit = find_unit(input.units, UnitType::ExactTexture, index)) {
      view.exact = decode_exact_texture(unit->payload, size, state_.workers);
    } else if (view.stamp(Role::Texture).repeat) {
      view.exact = before.exact;
    }
  }
}

void FrameDecoder::deliver(std::vector<Frame> frames, DecodeResult& result) {
  const Structure& structure = description_->structure;
  const bool has_texture = structure.own_texture ? runs_codec_ : decodes_texture_;
  for (Frame& frame : frames) {
    const Held& held = held_.at(frame.id);
    Layout expected = coded_.layout;
    for (int index = 0; index < std::ssize(expected.views); ++index) {
      View& view = frame.views[index];
      ViewLayout& shape = expected.views[index];
      if (!has_texture) shape = {.depth = shape.depth, .depth_bits = shape.depth_bits};
      if (!runs_codec_) shape = {shape.texture, shape.colorimetry};
      if (view.depth.empty()) {
        view.depth = view.stamp(Role::Depth).repeat ? previous_[index].depth : DepthMap{};
      } else if (const Unit* marks = find_unit(held.marks, UnitType::FullScaleMarks, index)) {
        view.depth = restore_full_scale_marks(marks->payload, view.depth);
      }
      previous_[index].depth = view.depth;
    }
    require(layout_of(frame) == expected, Fault::Damaged, "the description does not fit the codec");
    frame.views.resize(description_->layout.views.size());
    const auto state = held.is_estimate     ? DecodedFrame::State::Estimated
                       : held.texture_sound ? DecodedFrame::State::Whole
                                            : DecodedFrame::State::FaultyTexture;
    const std::optional<StatedBound> bound = held.bound;
    if (bound) count_bound(*bound, state_.statistics);
    state_.statistics["faulty-texture-frames"] += !held.texture_sound;
    held_.erase(frame.id);
    result.frames.push_back({std::move(frame), state, description_, bound});
  }
}

void FrameDecoder::stop(DecodeResult& result) {
  try {
    if (const std::unique_ptr<Decoder> ending = std::move(decoder_)) {
      for (auto& [id, held] : held_) held.is_estimate = ending->drains_estimates();
      deliver(ending->drain(), result);
    }
  } catch (const Error& error) {
    if (error.fault() != Fault::Damaged) throw;
    result.warning = error.what();
  }
  for (const auto& [id, held] : held_) result.dropped.push_back(id);
  reset();
}

void FrameDecoder::reset() {
  decoder_.reset();
  held_.clear();
  previous_.clear();
  running_ = false;
  texture_sound_ = false;
  recovery_points_ = 0;
}

}  // namespace mvd
