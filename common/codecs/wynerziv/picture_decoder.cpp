// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/picture_decoder.h"

#include "common/codecs/wynerziv/plane_decoder.h"
#include "common/codecs/wynerziv/restoration.h"

namespace mvd::wynerziv {

CodedPicture CodedPicture::read(ByteReader& in) {
  CodedPicture picture = {in.ranged(kSmallestStep, kLargestStep, "a Wyner-Ziv picture's step")};
  const ByteSpan modes = in.block();
  picture.modes.assign(modes.begin(), modes.end());
  for (Wave& wave : picture.waves) {
    const uint64_t both = in.varint();
    wave.delivery = static_cast<Delivery>(both % kDeliveries);
    require(wave.delivery != Delivery::OnRequest || both < kDeliveries, Fault::Damaged, "a wave on request has bytes");
    const ByteSpan bytes = in.raw(both / kDeliveries);
    wave.bytes.assign(bytes.begin(), bytes.end());
  }
  if (std::ranges::count(picture.waves, Delivery::OnRequest, &Wave::delivery) > 0) picture.number = in.varint();
  return picture;
}

class SyndromeDecoder::Picture {
 public:
  Picture(SyndromeDecoder& decoder, const CodedPicture& coded, const Guesses& guesses)
      : decoder_(decoder),
        coded_(coded),
        guesses_(guesses),
        modes_(decode_modes(coded.modes, blocks_of(guesses.still.between.size()))),
        blocks_(coded_blocks(modes_)),
        candidates_(guesses, blocks_, coded.step, decoder.preset_, decoder.workers_),
        plain_(blocks_, coded.step),
        indices_(blocks_.size()),
        known_(blocks_.size()) {
    // In steps. The encoder leaves a wave off even if a coefficient or two would just have had an index.
    constexpr float kLeftOff = 0.67F;
    for (size_t block = 0; block < blocks_.size(); ++block) {
      known_[block].fill({-kLeftOff, kLeftOff});
      for (int wave = 0; wave < blocks_[block].waves; ++wave) {
        for (const int band : bands_of(wave))
          known_[block][band] = interval_of(wave, IndexRange::whole(wave, coded.step));
      }
    }
    candidates_.weigh(known_, -1, true);
  }

  Plane<float> decode() {
    count("index-checksum", checksum(coded_.modes));
    for (int wave = 0; wave < kWaves; ++wave) decode_wave(wave);
    const DecodedBlocks decoded = {modes_, blocks_, known_, coded_.step};
    const Plane<float> levels = reconstruct(decoded, candidates_, guesses_, decoder_.workers_);
    return guesses_.refined && guesses_.is_depth ? restored_depth(levels, decoded, decoder_.workers_) : levels;
  }

 private:
  static Interval interval_of(int wave, IndexRange range) {
    return {threshold_of(wave, range.low), threshold_of(wave, range.high + 1)};
  }

  void count(const char* name, size_t amount) { decoder_.statistics_[name] += amount; }

  bool count_plane(bool decoded) {
    count("planes", 1);
    count("failed-planes", !decoded);
    return decoded;
  }

  void decode_wave(int wave) {
    const std::vector<Coefficient> coefficients = coefficients_of(blocks_, wave);
    if (coefficients.empty()) return;
    const bool whole =
        coded_.waves[wave].delivery == Delivery::Plain ? read_plain(wave) : decode_planes(wave, coefficients);
    in_step_ &= whole || wave == 0;
    if (whole) {
      Bytes stored;
      for (const auto [block, band] : coefficients) {
        const int16_t index = indices_[block][band];
        known_[block][band] = interval_of(wave, {index, index});
        stored.insert(stored.end(), {static_cast<uint8_t>(index), static_cast<uint8_t>(index >> 8)});
      }
      count("index-checksum", checksum(stored));
    }
    candidates_.weigh(known_, wave, true);
  }

  bool read_plain(int wave) {
    if (in_step_) plain_.decode(coded_.waves[wave].bytes, wave, indices_);
    return count_plane(in_step_);
  }

  // Whether all of them decoded.
  bool decode_planes(int wave, const std::vector<Coefficient>& coefficients) {
    // Of an AC wave's planes, those of the signs tell most about the candidates.
    constexpr int kSignPlanes = 2;
    OpenIndices indices(wave, coded_.step, coefficients.size());
    WaveModel model(candidates_, blocks_, known_, coefficients, decoder_.trust_, decoder_.workers_);
    ByteReader in(coded_.waves[wave].bytes);
    count("syndrome-bytes", in.remaining());
    for (int plane = 0; !indices.open().empty(); ++plane) {
      const std::vector<float> odds = model.odds(indices);
      const std::optional<Bytes> bits = coded_.waves[wave].delivery == Delivery::Syndromes
                                            ? read_syndrome(in, odds, indices, coefficients)
                                            : request(wave, plane, odds);
      if (!count_plane(bits.has_value())) return false;
      model.learn(*bits);
      indices.accept(*bits);
      for (size_t i = 0; i < coefficients.size(); ++i) {
        known_[coefficients[i].block][coefficients[i].band] = interval_of(wave, indices.ranges()[i]);
      }
      if (wave == 0 ? plane > 0 : plane < kSignPlanes) candidates_.weigh(known_, wave, false);
    }
    for (size_t i = 0; i < coefficients.size(); ++i)
      indices_[coefficients[i].block][coefficients[i].band] = indices.ranges()[i].low;
    if (wave > 0) plain_.encode(wave, indices_);
    return true;
  }

  // The encoder reckoned with a decoder that follows no motion. Where ours is misled, that one gets its turn.
  std::optional<Bytes> read_syndrome(ByteReader& in, const std::vector<float>& odds, const OpenIndices& indices,
                                     const std::vector<Coefficient>& coefficients) {
    const SyndromeCode& code = decoder_.codes_.code_for(odds.size());
    const SentPlane sent = SentPlane::read(in, static_cast<int>(odds.size()));
    if (auto bits = decode_plane(sent, code, odds, decoder_.preset_)) return bits;
    return decode_plane(sent, code, still_odds(guesses_.still.between, blocks_, coefficients, indices, coded_.step),
                        decoder_.preset_);
  }

  std::optional<Bytes> request(int wave, int plane, const std::vector<float>& odds) {
    const SyndromeCode& code = decoder_.codes_.code_for(odds.size());
    size_t bytes = 0;
    auto bits = request_plane(decoder_.channel_, {*coded_.number + wave, plane}, code, odds, decoder_.preset_, bytes);
    for (const char* name : {"wz-bytes", "requested-bytes", "syndrome-bytes"}) count(name, bytes);
    return bits;
  }

  SyndromeDecoder& decoder_;
  const CodedPicture& coded_;
  const Guesses& guesses_;
  const BlockModes modes_;
  const std::vector<CodedBlock> blocks_;
  Candidates candidates_;
  PlainWaves plain_;
  // Whether plain_ has seen every AC wave so far.
  bool in_step_ = true;
  Indices indices_;
  std::vector<Block<Interval>> known_;
};

Plane<float> SyndromeDecoder::decode(const CodedPicture& coded, const Guesses& guesses) {
  Plane<float> levels = Picture(*this, coded, guesses).decode();
  if (coded.number && channel_) channel_(Request{*coded.number, Request::kDone}.bytes());
  return levels;
}

}  // namespace mvd::wynerziv
