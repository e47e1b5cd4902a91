// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/feedback.h"

#include <algorithm>
#include <climits>

namespace mvd::wynerziv {

Bytes Request::bytes() const {
  ByteWriter out;
  out.varint(picture);
  for (const int field : {plane, from, to}) out.varint(field);
  return out.take();
}

Request Request::read(ByteSpan bytes) {
  ByteReader in(bytes);
  return {in.varint(), in.ranged(0, kDone, "a plane"), in.ranged(0, INT_MAX, "a first bit"),
          in.ranged(0, INT_MAX, "a last bit")};
}

void CodedPlanes::write(ByteWriter& out, int plane, int from, int to) const {
  const int length = static_cast<int>(source_.size());
  if (from == 0) write_plane(out, checksums_, plane);
  write_plane(out,
              to <= length ? std::span(syndromes_).subspan(from, to - from)
                           : std::span(source_).subspan(from - length, to - from),
              plane);
}

uint64_t SyndromeStore::keep(std::shared_ptr<const SyndromeCode> code, std::vector<Word> source) {
  // Over 150 pictures of 640x480; but a whole group of any size.
  constexpr size_t kMostWords = 3 << 20;
  constexpr size_t kFewestPictures = 32;
  constexpr size_t kMostPictures = 4096;
  const size_t room = std::clamp(kMostWords / source.size(), kFewestPictures, kMostPictures);
  const std::lock_guard lock(mutex_);
  while (pictures_.size() >= room) pictures_.pop_front();
  pictures_.push_back({next_number_, std::move(code), std::move(source)});
  return next_number_++;
}

Bytes SyndromeStore::answer(ByteSpan request) {
  try {
    return answer(Request::read(request));
  } catch (const Error&) {
    return {};
  }
}

Bytes SyndromeStore::answer(const Request& request) {
  const std::lock_guard lock(mutex_);
  const auto picture = std::ranges::find(pictures_, request.picture, &Picture::number);
  if (picture == pictures_.end()) return {};
  if (request.plane == Request::kDone) {
    pictures_.erase(picture);
    return {};
  }
  const int length = picture->code->length();
  if (request.from > request.to || request.to > (request.from < length ? length : 2 * length)) return {};
  if (!picture->planes) picture->planes.emplace(*picture->code, std::move(picture->source));
  ByteWriter out;
  picture->planes->write(out, request.plane, request.from, request.to);
  answered_bytes_ += out.bytes().size();
  return out.take();
}

uint64_t SyndromeStore::answered_bytes() const {
  const std::lock_guard lock(mutex_);
  return answered_bytes_;
}

bool SyndromeStore::is_empty() const {
  const std::lock_guard lock(mutex_);
  return pictures_.empty();
}

}  // namespace mvd::wynerziv
