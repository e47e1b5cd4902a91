#include "common/hybrid/depth/map_coder.h"

#include "common/base/limits.h"
#include "common/entropy/mask_coder.h"
#include "common/hybrid/depth/search.h"
#include "common/hybrid/loop_filter.h"

namespace mvd::hybrid {
namespace {

// The first byte has the qp below these.
constexpr unsigned kHasFormat = 64;
constexpr unsigned kSliced = 32;

void count_blocks(const DepthUsage& usage, std::map<std::string, uint64_t>& blocks) {
  constexpr std::array<const char*, kDepthModes> kModes = {"skip",
                                                           "inter",
                                                           "edge",
                                                           "intra",
                                                           "intra",
                                                           "continued-wedgelet",
                                                           "wedgelet",
                                                           "inherit-motion",
                                                           "texture-contour",
                                                           "texture-wedgelet",
                                                           "bitplane"};
  constexpr std::array<const char*, 3> kVariants = {"edge-intra", "edge-inter-cv", "edge-inter-full"};
  for (size_t i = 0; i < kModes.size(); ++i) blocks[text(kModes[i], "-blocks")] += usage.modes[i];
  for (size_t i = 0; i < kVariants.size(); ++i) blocks[text(kVariants[i], "-blocks")] += usage.variants[i];
}

}  // namespace

struct DepthMapCoder::SliceModels {
  DepthModels blocks;
  std::optional<MaskCoder> holes;
};

// The steps that encoding and decoding one map share.
class DepthMapCoder::Pass {
 public:
  Pass(DepthMapCoder& coder, Size size, int qp, const DepthGuides& guides)
      : slices(slices_of(size, coder.format_->sliced)),
        wanted(tree_size(size)),
        guides_(guides),
        levels_(coder.format_->levels) {
    coder.models_.resize(slices.size());
    scene = {Picture(size), {}, wanted, {}, guides.motion, coder.format_->tools, levels_.step(qp)};
    if (guides.luma.size() != size) scene.tools &= ~kTextureTools;
    if (guides.motion.empty()) scene.tools &= ~kInheritMotionTool;
    if (scene.tools & kTextureTool) scene.luma = luma_ = extended(guides.luma, wanted.size());
    for (const DepthReference& reference : guides.references) {
      const bool ready = !reference.levels.empty() && reference.level_map == levels_;
      scene.references.push_back(ready ? reference.levels : levels_.to_levels(reference.map.samples));
    }
    if (guides.wanted.empty()) {
      wanted.window(0, 0, size).fill(1);
    } else {
      copy_samples(guides.wanted, wanted);
    }
  }

  bool codes_holes() const { return levels_.hole && guides_.wanted.empty(); }

  template <class Coder>
  void code_holes(Coder& coder, const Slice& slice, std::optional<MaskCoder>& model) const {
    if (!codes_holes()) return;
    const Size size = {scene.picture.width(), std::min(slice.bottom, scene.picture.height()) - slice.top};
    const PlaneView<uint8_t> mask = wanted.window(0, slice.top, size);
    bool any = false;
    for (int y = 0; y < size.height && !any; ++y) any = std::count(mask.row(y), mask.row(y) + size.width, 0) > 0;
    if (!coder.code(any, kEvenChance)) return;
    if (!model) model.emplace();
    Plane<uint8_t> before;
    if (!guides_.references.empty()) {
      before = Plane<uint8_t>::uninitialised(size);
      levels_.mark_readings(guides_.references[0].map.samples.window(0, slice.top, size), before);
    }
    if constexpr (Coder::kReads) {
      copy_samples(model->decode(coder, size, {before}), mask);
    } else {
      model->encode(coder, mask, {before});
    }
  }

  /// The picture is extended.
  DepthReference finish(const std::optional<LoopFilter>& filter, int bits, const Workers& workers) const {
    const Picture picture =
        filter ? apply_loop_filter(scene.picture, *filter, scene.step, kMaxLevel, workers) : scene.picture;
    const bool keeps_rest = !guides_.wanted.empty() && !guides_.references.empty();
    const auto rest = keeps_rest ? guides_.references[0].map.samples : Plane<const uint16_t>();
    return {
        {levels_.to_values(picture, bits, wanted, rest, codes_holes() ? *levels_.hole : 0), bits}, picture, levels_};
  }

  std::vector<Slice> slices;
  Plane<uint8_t> wanted;
  DepthScene scene;

 private:
  const DepthGuides& guides_;
  LevelMap levels_;
  Plane<uint8_t> luma_;
};

DepthMapCoder::DepthMapCoder() = default;
DepthMapCoder::DepthMapCoder(const DepthMapCoder&) = default;
DepthMapCoder& DepthMapCoder::operator=(const DepthMapCoder&) = default;
DepthMapCoder::~DepthMapCoder() = default;

CodedDepth DepthMapCoder::encode(const DepthMap& map, const DepthFormat& depth_format, const DepthSettings& settings,
                                 const DepthGuides& guides, const Workers& workers) {
  const bool fast = settings.preset == SpeedPreset::Fast;
  const Format format = {LevelMap::choose(map, depth_format), settings.tools & kAllDepthTools, fast};
  ByteWriter out;
  out.byte(settings.qp | (format != format_ ? kHasFormat : 0));
  if (format != format_) {
    out.byte(format.tools | (format.sliced ? kSliced : 0));
    format.levels.write(out);
    format_ = format;
  }
  Pass pass(*this, map.size(), settings.qp, guides);
  if (pass.codes_holes()) format.levels.mark_readings(map.samples, pass.wanted);
  const Target target(format.levels, map.samples, pass.wanted, settings.rendering);
  const int step = pass.scene.step;
  // A tiny map's bits are nothing beside the headers around them.
  const double dearness = std::min(1.0, static_cast<double>(map.size().area()) / kMaxBlockArea);
  const double lambda = kDepthLambda * settings.thrift * dearness * step * step;

  std::vector<BinaryEncoder> coders(pass.slices.size());
  std::vector<DepthUsage> usages(coders.size());
  workers.for_each(static_cast<int>(coders.size()), [&](int i) {
    pass.code_holes(coders[i], pass.slices[i], models_[i].holes);
    const auto slice = std::make_unique<DepthSlice>(pass.scene, pass.slices[i], models_[i].blocks);
    encode_trees(coders[i], *std::make_unique<DepthSearch>(*slice, target, lambda, settings.preset), pass.slices[i]);
    usages[i] = slice->usage();
  });
  pass.scene.picture.extend();
  std::optional<LoopFilter> filter = design_loop_filter(
      pass.scene.picture, target.source, target.weights, {step, lambda * target.unit_weight},
      fast ? FilterSearch{2, 2, 7} : FilterSearch{1, 4, settings.preset == SpeedPreset::Best ? 1 : 3});
  code_loop_filter(coders.back(), filter);

  CodedDepth coded{{}, pass.finish(filter, map.bits, workers)};
  write_slices(out, coders);
  for (const DepthUsage& usage : usages) count_blocks(usage, coded.blocks);
  coded.bytes = out.take();
  return coded;
}

DepthReference DepthMapCoder::decode(ByteSpan bytes, Size size, int bits, const DepthGuides& guides,
                                     const Workers& workers) {
  ByteReader in(bytes);
  const unsigned first = in.byte();
  const int qp = static_cast<int>(first & ~kHasFormat);
  require(qp <= kMaxQp, Fault::Damaged, "a depth map's qp is out of range");
  if (first & kHasFormat) {
    const auto flags = static_cast<unsigned>(in.ranged(0, kAllDepthTools | kSliced, "depth tools"));
    format_ = Format{LevelMap::read(in, bits), flags & kAllDepthTools, (flags & kSliced) != 0};
  }
  // The format of an earlier map, which may have had more bits, serves only if its hole fits this one.
  require(format_ && format_->levels.hole.value_or(0) >> bits == 0, Fault::Damaged,
          "a depth map does not say how it is coded");
  Pass pass(*this, size, qp, guides);
  std::vector<BinaryDecoder> coders = read_slices(in, pass.slices.size());
  workers.for_each(static_cast<int>(coders.size()), [&](int i) {
    pass.code_holes(coders[i], pass.slices[i], models_[i].holes);
    decode_trees(coders[i], *std::make_unique<DepthSlice>(pass.scene, pass.slices[i], models_[i].blocks),
                 pass.slices[i]);
  });
  pass.scene.picture.extend();
  std::optional<LoopFilter> filter;
  code_loop_filter(coders.back(), filter);
  return pass.finish(filter, bits, workers);
}

}  // namespace mvd::hybrid
