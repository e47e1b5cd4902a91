// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/base/advice.h"
#include "common/codecs/warpstack/base_picture.h"
#include "common/codecs/warpstack/cube.h"
#include "common/codecs/warpstack/dct3d.h"
#include "common/codecs/warpstack/depth_track.h"
#include "common/codecs/warpstack/parameters.h"
#include "common/codecs/warpstack/rate_split.h"
#include "common/codecs/warpstack/side_layers.h"
#include "common/codecs/warpstack/unstacking.h"
#include "common/codecs/warpstack/view_coder.h"
#include "common/codecs/warpstack/warpstack.h"
#include "common/stream/picture_encoder.h"

namespace mvd::warpstack {
namespace {

void check_input(const Layout& layout) {
  require(layout.views.size() > 1, {Fault::Input, Advice::GiveMoreViews},
          "The input has a single view, and a warp stack needs 2 to 64.");
  const Size size = layout.views[0].texture;
  for (size_t view = 0; view < layout.views.size(); ++view) {
    const Size own = layout.views[view].texture;
    require(!own.empty(), {Fault::Input, Advice::GiveTexture}, "View ", view,
            " has no texture, and a warp stack needs one for every view.");
    require(own == size, {Fault::Input, Advice::ScaleViewsAlike}, "View ", view, " is ", own.width, "x", own.height,
            " and view 0 is ", size.width, "x", size.height, ", but a warp stack needs views of one size.");
  }
}

// The views that have depth, from the reference outward.
std::vector<int> donors_of(const Layout& layout) {
  std::vector<int> donors;
  for (int view = 0; view < std::ssize(layout.views); ++view) {
    if (!layout.views[view].depth.empty()) donors.push_back(view);
  }
  std::ranges::stable_sort(donors, {}, [&](int view) { return std::abs(view - reference_of(layout.views.size())); });
  return donors;
}

// Macroblocks with more than the few pixels that interpolation serves.
int hole_blocks(const PlaneView<const Sight>& sight, bool with_sharing) {
  constexpr int kSmallHole = 36;
  const Plane<int> counts({divide_up(sight.width(), kMacroblock), divide_up(sight.height(), kMacroblock)});
  const Sight least = with_sharing ? Sight::Unseen : Sight::Shared;
  int blocks = 0;
  for (int y = 0; y < sight.height(); ++y) {
    for (int x = 0; x < sight.width(); x += kMacroblock) {
      const Sight* row = &sight.at(x, y);
      int& count = counts.at(x / kMacroblock, y / kMacroblock);
      blocks -= count > kSmallHole;
      count += static_cast<int>(
          std::count_if(row, row + std::min(kMacroblock, sight.width() - x), [&](Sight one) { return one >= least; }));
      blocks += count > kSmallHole;
    }
  }
  return blocks;
}

class StackEncoder final : public Encoder {
 public:
  explicit StackEncoder(const EncoderSetup& setup)
      : options_(setup.settings.options.as<Options>()),
        preset_(setup.settings.preset),
        workers_(setup.workers),
        backends_(setup.backends),
        statistics_(setup.statistics),
        donors_(donors_of(setup.layout)),
        decoded_layout_(setup.layout),
        parameters_{options_.coder, options_.depth_coder, donors_[0]} {
    const ViewLayout donor = setup.layout.views[donors_[0]];
    for (ViewLayout& view : decoded_layout_.views) view = {view.texture, view.colorimetry};
    ViewLayout& centre = decoded_layout_.views[reference_];
    centre.depth = donor.depth;
    centre.depth_bits = donor.depth_bits;
    format_ = {centre.texture, centre.colorimetry, setup.frame_rate, setup.pixel_aspect};
    PictureFormat shown = format_;
    shown.profile = setup.base_profile;
    if (parameters_.has_base_picture()) base_encoder_ = backends_.h264_encoder(shown, preset_);
    for (const char* name :
         {"stack-bytes", "hole-bytes", "residual-bytes", "hole-blocks", "unshared-hole-blocks", "layered-frames"})
      statistics_.try_emplace(name, 0);
  }

  EncoderTraits traits() const override {
    return {.structure = {.base_picture = parameters_.has_base_picture() ? PictureCodec::H264 : PictureCodec::None,
                          .own_texture = true,
                          .texture_needs_depth = true,
                          .joint_views = true},
            .parameters = parameters_.write(),
            .decoded_layout = decoded_layout_};
  }

  std::vector<CodedFrame> encode(const EncoderInput& input) override {
    const Frame frame = with_one_depth(input.frame);
    const RateSplit split(options_.qp, views_);
    if (input.key) start_interval(frame);
    std::vector<Unit> units;
    BinaryEncoder coder;
    Frame known = frame;
    View& centre = known.views[reference_];
    Texture base;
    if (parameters_.has_base_picture()) {
      const Bytes& picture = units
                                 .emplace_back(Unit{UnitType::BasePicture, 0, 0,
                                                    base_encoder_->encode(centre.texture, split.stack_qp, input.key)})
                                 .payload;
      statistics_["stack-bytes"] += picture.size();
      base = encode_base_smoothing(coder, centre.texture, base_decoder_->decode_now(picture, format_.size).texture,
                                   split.stack_qp, preset_, workers_);
    }
    CodedDepth depth = depth_->encode({base, centre.depth, centre.geometry});
    centre.depth = depth.decoded;
    units.push_back({UnitType::Depth, reference_, 0, std::move(depth.payload)});

    const StackGeometry geometry(known, reference_, workers_);
    ByteWriter layers;
    const Stack stack = options_.coder == StackCoder::H264 ? encode_layers(geometry, frame, base, split, layers)
                                                           : encode_cubes(geometry, frame, base, split, coder);
    const size_t stack_bytes = BinaryEncoder(coder).finish().size();
    const size_t hole_bytes = encode_views(geometry, frame, stack, split, coder);
    const Bytes coded = coder.finish();
    statistics_["stack-bytes"] += stack_bytes + layers.bytes().size();
    const size_t view_bytes = coded.size() - std::min(stack_bytes, coded.size());
    statistics_["hole-bytes"] += std::min(hole_bytes, view_bytes);
    statistics_["residual-bytes"] += view_bytes - std::min(hole_bytes, view_bytes);
    ByteWriter out;
    out.block(coded);
    out.raw(layers.bytes());
    units.push_back({UnitType::Texture, 0, 0, out.take()});
    return {{frame.id, std::move(units)}};
  }

 private:
  // The frame as the decoder will give it, but for the losses.
  Frame with_one_depth(const Frame& input) const {
    Frame frame = input;
    for (View& view : frame.views) view.depth = {};
    View& centre = frame.views[reference_];
    centre.depth = input.views[donors_[0]].depth;
    if (donors_[0] == reference_) return frame;

    adopt_depth_format(frame, donors_[0]);
    const Rig before(input);
    const Rig after(frame);
    const PlacedCamera& camera = after.depth_cameras()[reference_];
    const Plane<float> built(centre.depth.size());
    // Farther donors add nothing but their errors.
    constexpr size_t kMostDonors = 2;
    for (const int donor : std::span(donors_).first(std::min(donors_.size(), kMostDonors))) {
      const Plane<float> moved =
          warp_depth(inverse_depth(input, before, donor), before.depth_cameras()[donor], camera, workers_);
      for (int y = 0; y < built.height(); ++y) {
        std::transform(built.row(y), built.row(y) + built.width(), moved.row(y), built.row(y),
                       [](float a, float b) { return std::max(a, b); });
      }
    }
    fill_from_background(built);
    centre.depth = stored_depth(built, centre.depth.bits, centre.geometry.depth_format, camera,
                                after.focal_baseline(reference_), after.disparity_offset(reference_));
    return frame;
  }

  void start_interval(const Frame& frame) {
    history_ = {};
    layer_encoder_.reset();
    const int qp = options_.depth_qp == Options::kAutomatic
                       ? depth_qp_for(frame, reference_, options_.qp, options_.depth_coder)
                       : options_.depth_qp;
    depth_.emplace(options_.depth_coder, decoded_layout_.views[reference_], qp, preset_, workers_, backends_);
  }

  // Layers pay where the views differ in exposure or colour. What else they hold, a view's own blocks code for less.
  bool layers_pay(const StackGeometry& geometry, const Frame& frame, int qp) const {
    if (options_.layers != Layers::WhereTheyPay) return options_.layers == Layers::Always;
    // What a layer takes, and what a macroblock's difference must be worth before a view's own blocks cost more.
    constexpr double kHeaderBits = 200;
    constexpr double kMeanBits = 60;
    const double lambda = quantiser_of(hybrid::step_in_16ths(qp)).lambda / (1 << 2 * kFractionBits);
    double gain = 0;
    for (const int view : layer_order(views_)) {
      const Plane<float> means = geometry.brightness_differences(frame, view);
      gain -= lambda * kHeaderBits;
      for (int y = 0; y < means.height(); ++y) {
        for (int x = 0; x < means.width(); ++x) {
          // What a macroblock shares with its neighbour is no error of the estimate.
          gain += kMacroblock * kMacroblock * means.at(x, y) * means.clamped(x + 1, y) - lambda * kMeanBits;
        }
      }
    }
    return gain > 0;
  }

  Stack encode_layers(const StackGeometry& geometry, const Frame& frame, const Texture& base, const RateSplit& split,
                      ByteWriter& out) {
    Stack decoded(views_, base);
    if (!layers_pay(geometry, frame, split.inner_qp)) return decoded;
    const Stack stack = geometry.stack_of(frame);
    ++statistics_["layered-frames"];
    for (const int view : layer_order(views_)) {
      const bool first = !layer_encoder_;
      if (first) layer_encoder_ = backends_.h264_encoder(format_, preset_);
      // From the reference before its loss, which every layer would otherwise mend again.
      const Bytes picture = layer_encoder_->encode(difference(stack[view], stack[reference_]), split.layer_qp, first);
      out.block(picture);
      decoded[view] = sum(base, layer_decoder_->decode_now(picture, format_.size).texture);
    }
    return decoded;
  }

  Stack encode_cubes(const StackGeometry& geometry, const Frame& frame, const Texture& base, const RateSplit& split,
                     BinaryEncoder& coder) const {
    Stack stack = geometry.stack_of(frame);
    for (Texture& layer : stack) layer = base.empty() ? layer : difference(layer, base);
    const int slope = static_cast<int>(std::lround(options_.matrix * QuantisationMatrix::kFullSlope));
    stack = encode_dct3d(coder, stack, {hybrid::step_in_16ths(split.stack_qp), slope, preset_}, workers_);
    for (Texture& layer : stack) layer = base.empty() ? layer : sum(base, layer);
    return stack;
  }

  // Returns the bytes that went into holes.
  size_t encode_views(const StackGeometry& geometry, const Frame& frame, const Stack& stack, const RateSplit& split,
                      BinaryEncoder& coder) {
    int64_t hole_cost = 0;
    unstack_views(geometry, stack, options_.coder == StackCoder::Dct3d, history_,
                  [&](int view, const ViewReferences& references) {
                    const bool shares = references.unstacked.from_neighbour.empty() && references.distance > 1;
                    statistics_["hole-blocks"] += hole_blocks(references.unstacked.sight, true);
                    statistics_["unshared-hole-blocks"] += hole_blocks(references.unstacked.sight, false);
                    const CodedView coded = encode_view(coder, history_.contexts, frame.views[view].texture, references,
                                                        shares ? split.outer_qp : split.inner_qp, preset_, workers_);
                    hole_cost += coded.hole_cost;
                    return coded.picture;
                  });
    return hole_cost / (8 * kCostPerBit);
  }

  const Options options_;
  const SpeedPreset preset_;
  const Workers& workers_;
  const Backends& backends_;
  Statistics& statistics_;
  const std::vector<int> donors_;
  Layout decoded_layout_;
  const Parameters parameters_;
  const int views_ = static_cast<int>(decoded_layout_.views.size());
  const int reference_ = reference_of(decoded_layout_.views.size());
  PictureFormat format_;
  std::unique_ptr<PictureEncoder> base_encoder_;
  std::unique_ptr<PictureEncoder> layer_encoder_;
  std::unique_ptr<PictureDecoder> base_decoder_ = backends_.picture_decoder(PictureCodec::H264, {});
  std::unique_ptr<PictureDecoder> layer_decoder_ = backends_.picture_decoder(PictureCodec::H264, {});
  std::optional<DepthTrackEncoder> depth_;
  History history_;
};

}  // namespace

std::unique_ptr<Encoder> make_encoder(const EncoderSetup& setup) {
  check_input(setup.layout);
  return std::make_unique<StackEncoder>(setup);
}

}  // namespace mvd::warpstack
