// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/stream_extractor.h"

namespace mvd {

StreamExtractor::Output StreamExtractor::extract(ByteSpan bytes, const Extraction& extraction) {
  Unpacked unpacked = unpack(bytes, input_);
  if (!unpacked.unit) return {.damage = unpacked.why_no_unit()};
  try {
    const bool key = unpacked.unit->key;
    if (key) start(*unpacked.unit, extraction);
    if (!description_) return {};
    // A lost key frame may have changed the stream, and a depth key frame must not be given the old description.
    require(!unpacked.unit->depth_key || mvd::extract(description_of(*unpacked.unit), extraction_) == description_,
            Fault::Damaged, "a key frame was lost");
    AccessUnit unit = mvd::extract(std::move(*unpacked.unit), *description_, extraction_);
    if (key) plain_ = is_plain_video(unit);
    if (plain_) return {std::move(unpacked.picture), key};
    const View shown = decoder_ ? shown_of(unit) : View{};
    return {carrier_->pack(std::move(unit), shown), key};
  } catch (const Error& error) {
    if (error.fault() != Fault::Damaged) throw;
    return {.damage = error.what()};
  }
}

void StreamExtractor::start(const AccessUnit& key, const Extraction& extraction) {
  Description left = mvd::extract(description_of(key), extraction);
  extraction_ = extraction;
  if (left == description_) return;
  const bool continues = description_ && left.layout == description_->layout;
  carrier_ = Carrier(left, audience_, backends_, continues ? carrier_->room() : 0);
  decoder_.reset();
  if (carrier_->shows_preview()) {
    decoder_ = std::make_unique<StreamDecoder>(DecoderSettings{.wanted = {.extras = false}}, Carriage::None, backends_);
  }
  description_ = std::move(left);
}

// With a decoder that holds frames back, the preview runs that many frames late.
View StreamExtractor::shown_of(const AccessUnit& unit) {
  const DecodeResult result = decoder_->decode(pack(unit, Carriage::None), decoded_++);
  return result.frames.empty() ? View{} : result.frames.back().frame.views[0];
}

// An odd or tiny size needs the description to crop it, and optional units need an access unit to travel in.
bool StreamExtractor::is_plain_video(const AccessUnit& unit) const {
  const Layout layout = description_->coded_layout();
  return carrier_->carriage() != Carriage::None && !carrier_->shows_preview() && layout.views.size() == 1 &&
         !layout.has_depth() && carrier_->size() == layout.views[0].texture &&
         std::ranges::none_of(unit.units, &Unit::optional);
}

}  // namespace mvd
