// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/stream_decoder.h"

#include <utility>

#include "common/base/advice.h"
#include "common/session/byte_counts.h"
#include "common/stream/picture_encoder.h"

namespace mvd {

StreamDecoder::StreamDecoder(DecoderSettings settings, Carriage carriage, const Backends& backends, const Codec* only)
    : state_{settings, backends, {settings.threads, backends.thread_pool}, empty_statistics()},
      carriage_(carriage),
      only_(only),
      decodes_base_(settings.wanted.texture),
      is_mvd_(carriage == Carriage::None) {
  for (const char* name : {"damaged-frames", "lost-frames", "faulty-texture-frames"}) state_.statistics[name] = 0;
}

DecodeResult StreamDecoder::decode(ByteSpan bytes, int64_t id) {
  state_.statistics["total-bytes"] += bytes.size();
  return decode(unpack(bytes, carriage_), id);
}

DecodeResult StreamDecoder::decode(Unpacked unpacked, int64_t id) {
  const PlanePool::Scope scope(planes_);
  DecodeResult result;
  const AccessUnit* unit = unpacked.any_unit();
  if (unit) count_payloads(*unit, state_.statistics);
  is_mvd_ |= unit || !unpacked.damage.empty();

  if (unit && unit->starts_depth()) expect(description_of(*unit), result);
  const PictureCodec codec = carriage_ == Carriage::None && arriving_ ? arriving_->base_picture : carriage_;
  if (unpacked.picture.empty() || codec == PictureCodec::None || !decodes_base_) {
    take(id, std::move(unpacked), nullptr, result);
  } else {
    decode_base_picture(id, std::move(unpacked), codec, result);
  }
  result.wants_key = is_mvd_ && !(frames_ && frames_->is_sound());
  state_.statistics["frames"] += result.frames.size();
  return result;
}

DecodeResult StreamDecoder::drain() {
  const PlanePool::Scope scope(planes_);
  DecodeResult result;
  // The picture decoder stays, since a parser need not send its parameter sets again.
  if (base_decoder_) take_pairs(base_decoder_->drain(), result);
  if (frames_) frames_->stop(result);
  joining_ = true;
  state_.statistics["frames"] += result.frames.size();
  return result;
}

void StreamDecoder::reset() {
  if (base_decoder_) base_decoder_->drain();
  if (frames_) frames_->reset();
  joining_ = true;
  warned_ = false;
}

int StreamDecoder::delay() const {
  return (base_decoder_ ? base_decoder_->delay() : 0) + (frames_ ? frames_->description()->structure.decoder_delay : 0);
}

void StreamDecoder::expect(const Description& description, DecodeResult& result) {
  const Structure& structure = description.structure;
  arriving_size_ = description.layout.views[0].texture;
  decodes_base_ = decodes_texture(description) && structure.base_picture != PictureCodec::None;
  // A decoder that was opened before the first description serves on, unless more is now asked of it.
  const bool serves = arriving_ ? structure == arriving_ : !structure.depth_needs_texture;
  if (!serves || !decodes_base_) close_base_decoder(result);
  arriving_ = structure;
}

void StreamDecoder::decode_base_picture(int64_t id, Unpacked unpacked, PictureCodec codec, DecodeResult& result) {
  if (!base_decoder_) {
    base_decoder_.emplace(
        state_.backends.picture_decoder(codec, {arriving_ && arriving_->depth_needs_texture, state_.settings.threads}));
  }
  const bool stands_alone = unpacked.any_unit() && (unpacked.any_unit()->depth_key || !unpacked.unit);
  std::vector<BaseDecoder::Pair> pairs;
  try {
    const ByteSpan picture = unpacked.picture;
    pairs = base_decoder_->decode(picture, id, arriving_size_, std::move(unpacked));
  } catch (const Error& error) {
    if (error.fault() != Fault::Damaged) throw;
    close_base_decoder(result);
    // The depth has a checksum of its own.
    // NOLINTNEXTLINE(bugprone-use-after-move): it is left as it was when decode() throws.
    std::optional<AccessUnit>& unit = unpacked.unit ? unpacked.unit : unpacked.unit_without_picture;
    take(id, {.unit_without_picture = std::move(unit), .damage = error.what()}, nullptr, result);
    return;
  }
  take_pairs(std::move(pairs), result);
  // Without reordering, a picture that has not come at once never will. Depth that does not need it need not wait.
  if (stands_alone && base_decoder_->delay() == 0) {
    for (auto& pair : base_decoder_->give_up()) take(pair.id, std::move(pair.item), nullptr, result);
  }
}

void StreamDecoder::close_base_decoder(DecodeResult& result) {
  if (base_decoder_) take_pairs(base_decoder_->drain(), result);
  base_decoder_.reset();
}

void StreamDecoder::take_pairs(std::vector<BaseDecoder::Pair> pairs, DecodeResult& result) {
  for (auto& [id, unpacked, picture] : pairs) {
    if (picture) {
      take(id, std::move(unpacked), &*picture, result);
    } else {
      result.dropped.push_back(id);
    }
  }
}

void StreamDecoder::report(const std::string& damage, DecodeResult& result) {
  if (is_mvd_ && !std::exchange(warned_, true)) result.warning = damage;
}

void StreamDecoder::take(int64_t id, Unpacked unpacked, const DecodedPicture* base, DecodeResult& result) {
  if (!is_mvd_ && base) {
    result.frames.push_back({{{View{base->texture}}, id}, DecodedFrame::State::PlainVideo});
    return;
  }
  std::string damage = unpacked.why_no_unit();
  const bool base_sound = unpacked.unit && (base || !decodes_base_);
  std::optional<AccessUnit>& unit = unpacked.unit ? unpacked.unit : unpacked.unit_without_picture;
  // Frames before the first key frame are no damage: the receiver joined late, or a seek landed there.
  const bool early = joining_ && unit && !unit->starts_depth();
  try {
    if (unit) {
      // Depth goes on through a damaged picture only if the picture has no say in it.
      const bool is_usable = unpacked.unit || (arriving_ && arriving_->depth_stands_alone());
      require(is_usable, Fault::Damaged, damage);
      if (!joining_ && unit->depth_key && !frames_->follows(*unit)) {
        report(text("frames were lost before frame ", unit->number), result);
      }
      if (!unpacked.unit && decodes_base_) report(damage, result);
      decode_unit(id, std::move(*unit), base, base_sound, result);
      joining_ = false;
      if (frames_->is_sound()) warned_ = false;
      return;
    }
  } catch (const Error& error) {
    if (error.fault() != Fault::Damaged) throw;
    damage = error.what();
  }

  if (!early) report(damage, result);
  state_.statistics["damaged-frames"] += frames_ || !early;
  if (frames_) frames_->stop(result);
  keep_picture_going(id, base, result);
}

void StreamDecoder::keep_picture_going(int64_t id, const DecodedPicture* base, DecodeResult& result) const {
  const ViewLayout* shape = frames_ ? frames_->description()->layout.views.data() : nullptr;
  if (!base || !shape || frames_->description()->structure.base_view > 0 ||
      base->texture.size() != coded_size(shape->texture)) {
    result.dropped.push_back(id);
    return;
  }
  Frame frame{std::vector<View>(frames_->description()->layout.views.size()), id};
  frame.views[0].texture = {base->texture.cropped(shape->texture).planes, shape->colorimetry};
  result.frames.push_back({std::move(frame), DecodedFrame::State::PictureOnly, frames_->description()});
}

void StreamDecoder::decode_unit(int64_t id, AccessUnit unit, const DecodedPicture* base, bool base_sound,
                                DecodeResult& result) {
  const bool follows = frames_ && frames_->follows(unit);
  require(follows || unit.starts_depth(), Fault::Damaged, "frames were lost before frame ", unit.number);
  if (frames_ && !joining_) {
    // A longer jump is another stream, and no loss.
    constexpr uint32_t kLongestLoss = 1 << 16;
    const uint32_t gap = unit.number - frames_->next_number();
    if (gap < kLongestLoss) state_.statistics["lost-frames"] += gap;
  }
  if (unit.starts_depth()) {
    Description description = description_of(unit);
    const bool same = frames_ && description == *frames_->description();
    if (frames_ && !(follows && same)) frames_->stop(result);
    if (!same) {
      const Codec& codec = find_codec(description.codec);
      require(!only_ || only_->id == codec.id, {Fault::Unsupported, Advice::UseAnyDecoder}, "The stream is of the ",
              codec.name, " codec, which this decoder does not read.");
      frames_ = std::make_unique<FrameDecoder>(state_, std::make_shared<const Description>(std::move(description)));
    }
  }
  frames_->decode(id, std::move(unit), base, base_sound, result);
}

}  // namespace mvd
