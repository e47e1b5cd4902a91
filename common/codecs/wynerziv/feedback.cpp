// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/feedback.h"

#include <algorithm>
#include <climits>
#include <utility>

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

CodedPlane::CodedPlane(const SyndromeCode& code, ByteSpan bits)
    : source_(bits.begin(), bits.end()), checksums_(checksums(source_)) {
  source_.resize(code.length());
  syndromes_ = code.syndromes(source_);
}

void CodedPlane::write(ByteWriter& out, int from, int to) const {
  const int length = code_length();
  if (from == 0) write_plane(out, checksums_);
  write_plane(out, from < length ? std::span(syndromes_).subspan(from, to - from)
                                 : std::span(source_).subspan(from - length, to - from));
}

uint64_t SyndromeStore::keep(int step, std::array<KeptWave, kWaves> waves) {
  // 40 pictures of 640x480 with nothing skipped; but a whole group of any size.
  constexpr size_t kMostIndices = 12 << 20;
  constexpr size_t kFewestPictures = 32;
  constexpr size_t kMostPictures = 4096;
  size_t indices = 0;
  for (const KeptWave& wave : waves) indices += wave.size();
  const std::lock_guard lock(mutex_);
  indices_ += indices;
  while (pictures_.size() >= (indices_ > kMostIndices ? kFewestPictures : kMostPictures)) {
    indices_ -= pictures_.front().indices;
    pictures_.pop_front();
  }
  pictures_.push_back({next_number_, step, std::move(waves), indices});
  return std::exchange(next_number_, next_number_ + kWaves);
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
  const auto wave = static_cast<int>(request.picture % kWaves);
  const auto picture = std::ranges::find(pictures_, request.picture - wave, &Picture::number);
  if (picture == pictures_.end()) return {};
  if (request.plane == Request::kDone) {
    indices_ -= picture->indices;
    pictures_.erase(picture);
    return {};
  }
  Bytes bytes = answer(*picture, wave, request);
  answered_bytes_ += bytes.size();
  return bytes;
}

Bytes SyndromeStore::answer(Picture& picture, int wave, const Request& request) {
  const KeptWave& kept = picture.waves[wave];
  std::vector<CodedPlane>& planes = picture.planes[wave];
  if (planes.empty()) {
    // A decoder goes through the waves in turn, and planes are large.
    picture.planes = {};
    for (OpenIndices indices(wave, picture.step, kept.size()); !indices.open().empty();) {
      const Bytes bits = indices.next_plane(kept);
      planes.emplace_back(codes_.code_for(bits.size()), bits);
      indices.accept(bits);
    }
  }
  if (request.plane >= std::ssize(planes)) return {};
  const int length = planes[request.plane].code_length();
  if (request.from > request.to || request.to > (request.from < length ? length : 2 * length)) return {};
  ByteWriter out;
  planes[request.plane].write(out, request.from, request.to);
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
