#include "common/codecs/stream_decoder.h"

#include <set>
#include <utility>

#include "common/codecs/byte_counts.h"
#include "common/stream/geometry_unit.h"
#include "common/texture/picture_encoder.h"

namespace mvd {
namespace {

// H.264 and H.265 hold back at most 16 pictures; one that is twice as late will never come.
constexpr size_t kMostAwaitedPictures = 32;

bool has_conventional_base(const Structure& structure) {
  return !structure.own_texture && structure.base_picture != PictureCodec::None;
}

}  // namespace

// A run of frames with one description and no gap.
class StreamDecoder::Session {
 public:
  Session(StreamDecoder& owner, const Codec& codec) : description_(owner.description_), workers_(owner.workers_) {
    const Structure& structure = description_->structure;
    const Layout& layout = description_->layout;
    further_views_.resize(layout.views.size());
    for (size_t view = 1; view < layout.views.size(); ++view) {
      if (structure.own_texture || layout.views[view].texture.empty()) continue;
      further_views_[view] = std::make_unique<PictureDecoder>(
          PictureCodec::H264, PictureDecoder::Options{.motion = structure.depth_needs_texture});
    }
    if (structure.own_texture || layout.has_depth()) {
      decoder_ = codec.make_decoder({owner.settings_, *description_, workers_, owner.statistics_});
    }
  }

  bool is_next(const AccessUnit& unit) const { return unit.number == next_number_; }

  void decode(int64_t id, AccessUnit unit, const DecodedPicture* base, DecodeResult& result) {
    const Layout& layout = description_->layout;
    next_number_ = unit.number + 1;
    if (const Unit* geometry = find_unit(unit.units, UnitType::Geometry)) {
      geometry_ = read_geometry(geometry->payload, layout.views.size());
    } else if (unit.key) {
      geometry_ = plain_geometry(layout);
    }

    DecoderInput input{{std::vector<View>(layout.views.size()), id}, unit.key, std::move(unit.units)};
    input.texture_motion.resize(layout.views.size());
    workers_.for_each(static_cast<int>(layout.views.size()), [&](int view) {
      input.frame.views[view].geometry = geometry_[view];
      if (!description_->structure.own_texture && !layout.views[view].texture.empty()) add_texture(input, view, base);
    });
    std::vector<Frame> frames = decoder_ ? decoder_->decode(std::move(input)) : std::vector{std::move(input.frame)};
    held_.insert(id);
    deliver(std::move(frames), result);
  }

  void drain(DecodeResult& result) {
    try {
      if (decoder_) deliver(decoder_->drain(), result);
    } catch (const Error& error) {
      if (error.fault() != Fault::Damaged) throw;
      result.warning = error.what();
    }
    result.dropped.insert(result.dropped.end(), held_.begin(), held_.end());
  }

 private:
  void add_texture(DecoderInput& input, int view, const DecodedPicture* base) const {
    const ViewLayout& shape = description_->layout.views[view];
    DecodedPicture picture;
    if (view == 0) {
      require(base != nullptr, Fault::Damaged, "the base picture is missing");
      picture = {0, crop_coded(base->texture, shape.texture), base->motion};
    } else {
      picture = further_views_[view]->decode_now(required_payload(input.units, UnitType::Picture, view), shape.texture);
    }
    input.frame.views[view].texture = {picture.texture.planes, shape.colorimetry};
    input.texture_motion[view] = picture.motion;
  }

  void deliver(std::vector<Frame> frames, DecodeResult& result) {
    for (Frame& frame : frames) {
      require(layout_of(frame) == description_->layout, Fault::Damaged, "the description does not fit the codec");
      held_.erase(frame.id);
      result.frames.push_back({std::move(frame), DecodedFrame::State::Whole, description_});
    }
  }

  std::shared_ptr<const Description> description_;
  const Workers& workers_;
  std::vector<std::unique_ptr<PictureDecoder>> further_views_;
  std::unique_ptr<Decoder> decoder_;
  std::vector<ViewGeometry> geometry_;
  std::set<int64_t> held_;
  uint32_t next_number_ = 0;
};

StreamDecoder::StreamDecoder(DecoderSettings settings, Carriage carriage, const Codec* only)
    : settings_(std::move(settings)),
      carriage_(carriage),
      only_(only),
      workers_(settings_.threads),
      statistics_(empty_statistics()),
      is_mvd_(carriage == Carriage::None) {
  statistics_["damaged-frames"] = 0;
}

StreamDecoder::~StreamDecoder() = default;

DecodeResult StreamDecoder::decode(ByteSpan bytes, int64_t id) {
  DecodeResult result;
  Unpacked unpacked = unpack(bytes, carriage_);
  statistics_["total-bytes"] += bytes.size();
  if (unpacked.unit) count_payloads(*unpacked.unit, statistics_);
  is_mvd_ |= unpacked.unit || !unpacked.damage.empty();

  if (unpacked.unit && unpacked.unit->key) expect(description_of(*unpacked.unit), result);
  const PictureCodec codec = carriage_ == Carriage::None && arriving_ ? arriving_->base_picture : carriage_;
  if (unpacked.picture.empty() || codec == PictureCodec::None || (arriving_ && !has_conventional_base(*arriving_))) {
    take(id, std::move(unpacked), nullptr, result);
  } else {
    decode_base_picture(id, std::move(unpacked), codec, result);
  }
  result.wants_key = is_mvd_ && !session_;
  statistics_["frames"] += result.frames.size();
  return result;
}

DecodeResult StreamDecoder::drain() {
  DecodeResult result;
  close_base_decoder(result);
  end_session(result);
  statistics_["frames"] += result.frames.size();
  return result;
}

int StreamDecoder::delay() const {
  return (base_decoder_ ? base_decoder_->delay() : 0) + (description_ ? description_->structure.decoder_delay : 0);
}

void StreamDecoder::expect(const Description& description, DecodeResult& result) {
  const Structure& structure = description.structure;
  arriving_size_ = description.layout.views[0].texture;
  if (structure == arriving_) return;
  // A decoder that was opened before the first description serves on, unless more is now asked of it.
  if (arriving_ || structure.depth_needs_texture || !has_conventional_base(structure)) close_base_decoder(result);
  arriving_ = structure;
}

void StreamDecoder::decode_base_picture(int64_t id, Unpacked unpacked, PictureCodec codec, DecodeResult& result) {
  if (!base_decoder_) {
    base_decoder_ = std::make_unique<PictureDecoder>(
        codec, PictureDecoder::Options{arriving_ && arriving_->depth_needs_texture, settings_.threads});
  }
  std::vector<DecodedPicture> pictures;
  try {
    pictures = base_decoder_->decode(std::exchange(unpacked.picture, {}), id, arriving_size_);
  } catch (const Error& error) {
    if (error.fault() != Fault::Damaged) throw;
    close_base_decoder(result);
    take(id, {.damage = error.what()}, nullptr, result);
    return;
  }
  awaiting_picture_[id] = std::move(unpacked);
  take_pictures(pictures, result);
  give_up_pictures(kMostAwaitedPictures, result);
}

void StreamDecoder::close_base_decoder(DecodeResult& result) {
  if (base_decoder_) take_pictures(base_decoder_->drain(), result);
  base_decoder_.reset();
  give_up_pictures(0, result);
}

void StreamDecoder::give_up_pictures(size_t keep, DecodeResult& result) {
  while (awaiting_picture_.size() > keep) {
    result.dropped.push_back(awaiting_picture_.extract(awaiting_picture_.begin()).key());
  }
}

void StreamDecoder::take_pictures(const std::vector<DecodedPicture>& pictures, DecodeResult& result) {
  for (const DecodedPicture& picture : pictures) {
    if (auto waiting = awaiting_picture_.extract(picture.id)) {
      take(picture.id, std::move(waiting.mapped()), &picture, result);
    }
  }
}

void StreamDecoder::take(int64_t id, Unpacked unpacked, const DecodedPicture* base, DecodeResult& result) {
  if (!is_mvd_ && base) {
    result.frames.push_back({{{View{base->texture}}, id}, DecodedFrame::State::PlainVideo});
    return;
  }
  std::string damage = unpacked.why_no_unit();
  // Frames before the first key frame are no damage: the receiver joined late, or a seek landed there.
  const bool joining = !session_ && unpacked.unit && !unpacked.unit->key;
  try {
    if (unpacked.unit) {
      decode_unit(id, std::move(*unpacked.unit), base, result);
      warned_ = false;
      return;
    }
  } catch (const Error& error) {
    if (error.fault() != Fault::Damaged) throw;
    damage = error.what();
  }

  if (is_mvd_ && !joining && !std::exchange(warned_, true)) result.warning = damage;
  statistics_["damaged-frames"] += description_ || !joining;
  end_session(result);
  keep_picture_going(id, base, result);
}

void StreamDecoder::keep_picture_going(int64_t id, const DecodedPicture* base, DecodeResult& result) const {
  const ViewLayout* shape = description_ ? description_->layout.views.data() : nullptr;
  if (!base || !shape || base->texture.size() != coded_size(shape->texture)) {
    result.dropped.push_back(id);
    return;
  }
  Frame frame{std::vector<View>(description_->layout.views.size()), id};
  frame.views[0].texture = {base->texture.cropped(shape->texture).planes, shape->colorimetry};
  result.frames.push_back({std::move(frame), DecodedFrame::State::PictureOnly, description_});
}

void StreamDecoder::decode_unit(int64_t id, AccessUnit unit, const DecodedPicture* base, DecodeResult& result) {
  if (unit.key) {
    Description description = description_of(unit);
    if (!session_ || !session_->is_next(unit) || description != *description_) {
      start_session(std::move(description), result);
    }
  } else {
    require(session_ && session_->is_next(unit), Fault::Damaged, "frames were lost before frame ", unit.number);
  }
  session_->decode(id, std::move(unit), base, result);
}

void StreamDecoder::start_session(Description description, DecodeResult& result) {
  end_session(result);
  const Codec& codec = find_codec(description.codec);
  require(description.codec_version <= codec.version, Fault::Unsupported, "The stream has version ",
          description.codec_version, " of the ", codec.name, " codec, and this release reads up to version ",
          codec.version, ". Update gst-mvd.");
  require(!only_ || only_->id == codec.id, Fault::Unsupported, "The stream was written by ", codec.encoder_element,
          ". Decode it with ", codec.decoder_element, " or mvddec.");
  description_ = std::make_shared<const Description>(std::move(description));
  session_ = std::make_unique<Session>(*this, codec);
}

void StreamDecoder::end_session(DecodeResult& result) {
  if (const std::unique_ptr<Session> ending = std::move(session_)) ending->drain(result);
}

}  // namespace mvd
