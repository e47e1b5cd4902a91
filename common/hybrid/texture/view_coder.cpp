#include "common/hybrid/texture/view_coder.h"

#include "common/base/limits.h"
#include "common/hybrid/loop_filter.h"
#include "common/hybrid/texture/search.h"

namespace mvd::hybrid {
namespace {

// The first byte has the qp below this.
constexpr unsigned kSliced = 64;
// The squared error that a bit is worth, in squared steps.
constexpr double kLambda = 0.09;
// Larger pictures are always cut into slices, so that they decode on several cores.
constexpr int64_t kLargestWhole = 600'000;

TextureScene scene_of(Size size, int qp, const ViewGuides& guides) {
  // As in H.264 and H.265, chroma's quantiser falls behind at high qp.
  const int chroma_qp = qp - std::clamp((qp - 28) / 3, 0, 6);
  const Size trees = tree_size(size);
  return {guides,
          ColourPicture(size),
          Plane<Seam>({trees.width / TextureSlice::kSmallest, trees.height / TextureSlice::kSmallest}),
          {step_in_16ths(qp), step_in_16ths(chroma_qp)}};
}

// Deblocks the picture, and passes each plane through the filter that filter_for(plane) gives, if any.
template <class FilterFor>
ColourPicture filtered(const TextureScene& scene, const Workers& workers, FilterFor filter_for) {
  deblock(scene, workers);
  ColourPicture picture = scene.picture;
  for (int plane = 0; plane < 3; ++plane) {
    Picture& levels = picture.planes[plane];
    levels.extend();
    if (const auto filter = filter_for(plane))
      levels = apply_loop_filter(levels, *filter, scene.steps[plane > 0], kWhitest, workers);
  }
  return picture;
}

}  // namespace

struct ViewCoder::SliceContexts : TextureContexts {};

ViewCoder::ViewCoder() = default;
ViewCoder::ViewCoder(const ViewCoder&) = default;
ViewCoder& ViewCoder::operator=(const ViewCoder&) = default;
ViewCoder::~ViewCoder() = default;

CodedView ViewCoder::encode(const Texture& texture, int qp, SpeedPreset preset, const ViewGuides& guides,
                            const Workers& workers) {
  const bool fast = preset == SpeedPreset::Fast;
  const bool sliced = fast || texture.size().area() > kLargestWhole;
  const std::vector<Slice> slices = slices_of(texture.size(), sliced);
  const TextureScene scene = scene_of(texture.size(), qp, guides);
  const ColourPicture source(texture);
  const double lambda = kLambda * scene.steps[0] * scene.steps[0];
  contexts_.resize(slices.size());
  std::vector<BinaryEncoder> coders(slices.size());
  std::vector<std::unique_ptr<TextureSlice>> states(slices.size());
  workers.for_each(static_cast<int>(slices.size()), [&](int i) {
    states[i] = std::make_unique<TextureSlice>(scene, slices[i], contexts_[i]);
    encode_trees(coders[i], *std::make_unique<TextureSearch>(*states[i], source, lambda, preset), slices[i]);
  });
  CodedView coded;
  coded.decoded = filtered(scene, workers, [&](int plane) {
    auto filter =
        design_loop_filter(scene.picture.planes[plane], source.planes[plane], {}, {scene.steps[plane > 0], lambda},
                           fast ? FilterSearch{3, 3, 7} : FilterSearch{2, 5, preset == SpeedPreset::Best ? 1 : 5});
    code_loop_filter(coders.back(), filter);
    return filter;
  });
  ByteWriter out;
  out.byte(qp | (sliced ? kSliced : 0));
  write_slices(out, coders);
  coded.bytes = out.take();
  for (const auto& state : states) state->count_blocks(coded.blocks);
  return coded;
}

ColourPicture ViewCoder::decode(ByteSpan bytes, Size size, const ViewGuides& guides, const Workers& workers) {
  ByteReader in(bytes);
  const unsigned first = in.byte();
  const int qp = static_cast<int>(first & ~kSliced);
  require(qp <= kMaxQp, Fault::Damaged, "a view's qp is out of range");
  const std::vector<Slice> slices = slices_of(size, first & kSliced);
  std::vector<BinaryDecoder> coders = read_slices(in, slices.size());
  const TextureScene scene = scene_of(size, qp, guides);
  contexts_.resize(slices.size());
  workers.for_each(static_cast<int>(slices.size()), [&](int i) {
    TextureSlice slice(scene, slices[i], contexts_[i]);
    decode_trees(coders[i], slice, slices[i]);
  });
  return filtered(scene, workers, [&](int /*plane*/) {
    std::optional<LoopFilter> filter;
    code_loop_filter(coders.back(), filter);
    return filter;
  });
}

}  // namespace mvd::hybrid
