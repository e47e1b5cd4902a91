// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/lossless/fast_coder.h"
#include "common/codecs/lossless/floats/floats.h"
#include "common/codecs/lossless/lossless.h"
#include "common/codecs/lossless/mixing_coder.h"
#include "common/codecs/lossless/progressive.h"
#include "common/codecs/lossless/syntax.h"
#include "common/codecs/lossless/v1/fast_decoder.h"
#include "common/codecs/lossless/view_prediction.h"

namespace mvd::lossless {
namespace {

class LosslessDecoder final : public Decoder {
 public:
  LosslessDecoder(const Layout& layout, const Workers& workers)
      : layout_(layout), workers_(workers), views_(layout_.views.size()) {}

  std::vector<Frame> decode(DecoderInput input) override {
    const int count = static_cast<int>(views_.size());
    std::vector<Job> jobs(count);
    for (int view = 0; view < count; ++view) {
      if (input.key) views_[view].restart();
      if (layout_.views[view].depth.empty() || input.skips(view)) continue;
      Job& job = jobs[view];
      job.in.emplace(required_payload(input.units, UnitType::Depth, view));
      job.header = read_header(*job.in);
      require(!job.header.warped || (view > 0 && jobs[0].in), Fault::Damaged,
              "a map draws on a view that is not there");
    }

    for (int layer = 0; layer < kMostPlanes && open_layer(input.units, layer, jobs); ++layer) {
      // First the views that stand alone, and then those that draw on view 0.
      for (const bool warped : {false, true}) {
        workers_.for_each(count, [&](int view) {
          if (jobs[view].in && jobs[view].header.warped == warped) decode_unit(input.frame, view, jobs);
        });
      }
    }
    for (int view = 0; view < count; ++view) {
      input.frame.views[view].depth = {jobs[view].samples, layout_.views[view].depth_bits};
    }
    return {std::move(input.frame)};
  }

 private:
  struct ViewState {
    FastCoder fast;
    v1::FastDecoder fast_v1;
    std::optional<MixingCoder> mixing;

    void restart() {
      fast = {};
      fast_v1.restart();
      mixing.reset();
    }
  };

  // A view's part of one frame.
  struct Job {
    Header header;
    // The unit of the layer at hand, if there is one.
    std::optional<ByteReader> in;
    std::optional<ProgressiveMap> progressive;
    Plane<const uint16_t> samples;
  };

  // Opens each view's unit of this layer, and says whether any view goes on to it.
  static bool open_layer(const std::vector<Unit>& units, int layer, std::vector<Job>& jobs) {
    bool found = layer == 0;
    for (int view = 0; layer > 0 && view < std::ssize(jobs); ++view) {
      Job& job = jobs[view];
      const bool wanted = job.in && job.progressive && !job.progressive->whole();
      job.in.reset();
      if (const Unit* unit = wanted ? find_unit(units, UnitType::Depth, view, layer) : nullptr) {
        job.in.emplace(unit->payload);
        found = true;
      }
    }
    return found;
  }

  void decode_unit(const Frame& frame, int view, std::vector<Job>& jobs) {
    Job& job = jobs[view];
    ViewState& state = views_[view];
    const ViewLayout& shape = layout_.views[view];
    const Method method = job.header.method;
    if (method == Method::Stored) {
      state.restart();
      job.samples = read_stored(*job.in, shape.depth, shape.depth_bits);
      return;
    }
    if (method == Method::Fast) {
      job.samples = state.fast.decode(*job.in, shape.depth, shape.depth_bits, workers_);
      return;
    }
    if (method == Method::FastV1) {
      job.samples = state.fast_v1.decode(*job.in, shape.depth, shape.depth_bits, workers_);
      return;
    }

    check_padding(*job.in, shape.depth);
    Plane<const uint16_t> warped;
    if (job.header.warped)
      warped = warped_to(frame, {jobs[0].samples, layout_.views[0].depth_bits}, view, shape, workers_);
    if (method == Method::Progressive) {
      if (!job.progressive) job.progressive.emplace(shape.depth, shape.depth_bits);
      job.progressive->decode_layer(warped, *job.in);
      job.samples = job.progressive->samples();
    } else {
      if (!state.mixing) state.mixing.emplace(shape.depth, shape.depth_bits, method);
      require(state.mixing->method() == method, Fault::Damaged, "the model changes between key frames");
      job.samples = state.mixing->decode(*job.in, warped, workers_);
    }
  }

  const Layout& layout_;
  const Workers& workers_;
  std::vector<ViewState> views_;
};

}  // namespace

std::unique_ptr<Decoder> make_integer_decoder(const Layout& layout, const Workers& workers) {
  return std::make_unique<LosslessDecoder>(layout, workers);
}

std::unique_ptr<Decoder> make_decoder(const DecoderSetup& setup) {
  const Layout& layout = setup.description.layout;
  return has_floats(layout) ? make_float_decoder(setup) : make_integer_decoder(layout, setup.workers);
}

DepthMap decode_plane(ByteSpan bytes, Size size, int bits, const Workers& workers) {
  const Layout layout = {{{.depth = size, .depth_bits = bits}}};
  DecoderInput input = {{std::vector<View>(1)}, true, {{UnitType::Depth, 0, 0, {bytes.begin(), bytes.end()}}}};
  return LosslessDecoder(layout, workers).decode(std::move(input))[0].views[0].depth;
}

}  // namespace mvd::lossless
