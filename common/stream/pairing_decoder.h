// SPDX-License-Identifier: LGPL-2.1-or-later
// Base pictures go into their decoder in coding order and come out in display order. This keeps with each what came
// with it.
#pragma once

#include <map>
#include <optional>

#include "common/stream/picture_decoder.h"

namespace mvd {

/// H.264 and H.265 hold back at most 16 pictures; one that is twice as late will never come.
inline constexpr size_t kMostAwaitedPictures = 32;

template <class Item>
class PairingDecoder {
 public:
  struct Pair {
    int64_t id;
    Item item;
    /// Absent if it will never come.
    std::optional<DecodedPicture> picture;
  };

  explicit PairingDecoder(std::unique_ptr<PictureDecoder> decoder) : decoder_(std::move(decoder)) {}

  /// As PictureDecoder::decode(). `item` is left as it was if that throws, and `bytes` may be part of it.
  std::vector<Pair> decode(ByteSpan bytes, int64_t id, Size described, Item&& item) {
    std::vector<DecodedPicture> pictures = decoder_->decode(bytes, id, described);
    awaiting_.insert_or_assign(id, std::move(item));
    return pair(std::move(pictures), kMostAwaitedPictures);
  }

  std::vector<Pair> drain() { return pair(decoder_->drain(), 0); }
  /// Stops waiting for the pictures that have not come.
  std::vector<Pair> give_up() { return pair({}, 0); }

  /// The lowest id whose picture is still to come.
  std::optional<int64_t> first_awaited() const {
    return awaiting_.empty() ? std::nullopt : std::optional(awaiting_.begin()->first);
  }
  int delay() const { return decoder_->delay(); }

 private:
  std::vector<Pair> pair(std::vector<DecodedPicture> pictures, size_t keep) {
    std::vector<Pair> pairs;
    for (DecodedPicture& picture : pictures) {
      if (auto node = awaiting_.extract(picture.id)) pairs.push_back({node.key(), std::move(node.mapped()), picture});
    }
    while (awaiting_.size() > keep) {
      auto node = awaiting_.extract(awaiting_.begin());
      pairs.push_back({node.key(), std::move(node.mapped())});
    }
    return pairs;
  }

  std::unique_ptr<PictureDecoder> decoder_;
  std::map<int64_t, Item> awaiting_;
};

}  // namespace mvd
