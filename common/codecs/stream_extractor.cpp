#include "common/codecs/stream_extractor.h"

#include "common/texture/hevc_encoder.h"

namespace mvd {

StreamExtractor::Output StreamExtractor::extract(ByteSpan bytes, const Extraction& extraction) {
  Unpacked unpacked = unpack(bytes, input_);
  if (!unpacked.unit) return {.damage = unpacked.why_no_unit()};
  try {
    if (unpacked.unit->key) start(*unpacked.unit, extraction);
    if (!description_) return {};
    AccessUnit unit = mvd::extract(std::move(*unpacked.unit), *description_, extraction_);
    const bool key = unit.key;
    if (is_plain_video()) return {std::move(unpacked.picture), key};
    require(output_ == Carriage::None || preview_ || find_unit(unit.units, UnitType::BasePicture), Fault::Damaged,
            "the base picture is missing");
    const Bytes preview = preview_ ? preview_of(unit) : Bytes();
    return {pack(std::move(unit), output_, preview), key};
  } catch (const Error& error) {
    if (error.fault() != Fault::Damaged) throw;
    return {.damage = error.what()};
  }
}

Size StreamExtractor::carrier_size() const {
  if (preview_) return preview_->size();
  const Size size = description_->layout.views[0].texture;
  return output_ == Carriage::H265 ? hevc_coded_size(size) : coded_size(size);
}

void StreamExtractor::start(const AccessUnit& key, const Extraction& extraction) {
  Description left = mvd::extract(description_of(key), extraction);
  extraction_ = extraction;
  if (left == description_) return;
  const PictureCodec base = left.structure.base_picture;
  const PictureCodec carrier = base == PictureCodec::None ? PictureCodec::H264 : base;
  output_ = carry_in_(carrier) ? carrier : Carriage::None;
  const bool needs_preview = output_ != Carriage::None && output_ != base;
  preview_ = needs_preview ? std::make_unique<PreviewEncoder>(left) : nullptr;
  decoder_ = needs_preview ? std::make_unique<StreamDecoder>(DecoderSettings{}, Carriage::None) : nullptr;
  description_ = std::move(left);
}

// With a decoder that holds frames back, the preview runs that many frames late.
Bytes StreamExtractor::preview_of(const AccessUnit& unit) {
  const DecodeResult result = decoder_->decode(pack(unit, Carriage::None), decoded_++);
  return preview_->encode(result.frames.empty() ? View{} : result.frames.back().frame.views[0], unit.key);
}

// An odd or tiny size needs the description to crop it.
bool StreamExtractor::is_plain_video() const {
  const Layout& layout = description_->layout;
  return output_ != Carriage::None && !preview_ && layout.views.size() == 1 && !layout.has_depth() &&
         carrier_size() == layout.views[0].texture;
}

}  // namespace mvd
