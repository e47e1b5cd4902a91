// SPDX-License-Identifier: LGPL-2.1-or-later
#include <unistd.h>

#include <cstdint>
#include <map>
#include <span>
#include <utility>

#include <x264.h>

#include "common/backends/core_limit.h"
#include "common/backends/factories.h"
#include "common/stream/nal.h"
#include "common/stream/picture_encoder.h"

namespace mvd {
namespace {

// Two for 720p and four for 1080p, at about a percent of the bits each. They are even, so that two cores finish
// together.
int slices_for(const PictureFormat& format) {
  constexpr int64_t kSamplesPerPair = 900'000;
  constexpr int64_t kMostPairs = 4;
  if (!format.threads) return 1;
  return std::max(1, 2 * static_cast<int>(std::min(format.size.area() / kSamplesPerPair, kMostPairs)));
}

x264_param_t parameters_for(const PictureFormat& format, SpeedPreset preset) {
  constexpr std::array kPresetNames = {"veryfast", "medium", "slower"};
  x264_param_t parameters;
  x264_param_default_preset(&parameters, kPresetNames[static_cast<size_t>(preset)], "psnr,zerolatency");
  parameters.i_log_level = X264_LOG_NONE;
  // Its output depends on its thread count, so that follows from the picture alone, and CoreLimit does the rest.
  parameters.i_threads = slices_for(format);
  parameters.b_sliced_threads = parameters.i_threads > 1;
  parameters.i_lookahead_threads = 1;
  parameters.b_cpu_independent = 1;
  parameters.i_width = coded_size(format.size).width;
  parameters.i_height = coded_size(format.size).height;
  if (format.frame_rate.numerator > 0) {
    parameters.i_fps_num = format.frame_rate.numerator;
    parameters.i_fps_den = format.frame_rate.denominator;
  }
  parameters.b_intra_refresh = format.refresh_period > 0;
  parameters.i_keyint_max = parameters.b_intra_refresh ? format.refresh_period : X264_KEYINT_MAX_INFINITE;
  parameters.i_scenecut_threshold = 0;
  // One reference and no partition below 8x8 make the motion that a decoder exports complete.
  parameters.i_frame_reference = 1;
  parameters.analyse.i_weighted_pred = X264_WEIGHTP_NONE;
  parameters.analyse.inter &= ~X264_ANALYSE_PSUB8x8;
  // Every picture is given its qp, which the constant-qp mode would clamp to a narrow band.
  parameters.rc.i_rc_method = X264_RC_CRF;

  parameters.vui.i_sar_width = format.pixel_aspect.numerator;
  parameters.vui.i_sar_height = format.pixel_aspect.denominator;
  parameters.vui.i_colorprim = format.colorimetry.primaries;
  parameters.vui.i_transfer = format.colorimetry.transfer;
  parameters.vui.i_colmatrix = format.colorimetry.matrix;
  parameters.vui.b_fullrange = format.colorimetry.full_range;
  parameters.vui.i_chroma_loc = format.colorimetry.chroma_cosited ? 0 : 1;
  constexpr std::array kProfileNames = {"baseline", "main", "high"};
  x264_param_apply_profile(&parameters, kProfileNames[static_cast<size_t>(format.profile)]);
  return parameters;
}

// Its only other SEI message is some 600 bytes of version and settings.
bool is_wanted(const x264_nal_t& nal) {
  return nal.i_type != NAL_SEI ||
         has_recovery_point({nal.p_payload, static_cast<size_t>(nal.i_payload)}, PictureCodec::H264);
}

// What the slices' threads hand over. Taking their units by callback is also the only way to learn which threads they
// are.
struct SliceOutput {
  explicit SliceOutput(int cores) : limit(cores) {}

  CoreLimit limit;
  // x264 codes a picture that is too low for slices on the thread that calls it, which is not ours to hold.
  pthread_t caller{};
  std::mutex mutex;
  // By first macroblock. Parameter sets come before all, in the order that they were written.
  std::multimap<int, Bytes> units;
  bool failed = false;

  static void take(x264_t* encoder, x264_nal_t* nal, void* opaque) noexcept {
    auto& self = *static_cast<SliceOutput*>(opaque);
    const std::lock_guard lock(self.mutex);
    try {
      const bool slice = nal->i_type == NAL_SLICE || nal->i_type == NAL_SLICE_IDR;
      if (slice && pthread_equal(self.caller, pthread_self()) == 0) self.limit.enrol_this_thread();
      // The room that x264.h asks for.
      Bytes bytes(static_cast<size_t>(nal->i_payload) * 3 / 2 + 5 + 64);
      x264_nal_encode(encoder, bytes.data(), nal);
      bytes.resize(nal->i_payload);
      if (is_wanted(*nal)) self.units.emplace(slice ? nal->i_first_mb : -1, std::move(bytes));
    } catch (const std::bad_alloc&) {
      self.failed = true;
    }
  }
};

class H264Encoder final : public PictureEncoder {
 public:
  H264Encoder(const PictureFormat& format, SpeedPreset preset) : format_(format), preset_(preset) { open(); }
  H264Encoder(const H264Encoder&) = delete;
  H264Encoder& operator=(const H264Encoder&) = delete;
  ~H264Encoder() override { abandon_if_forked(); }

  Bytes encode(const Texture& picture, int qp, bool key) override {
    if (abandon_if_forked()) {
      open();
      key = true;
    }
    const Size size = coded_size(picture.size());
    auto planes = picture.planes;
    if (size != picture.size()) planes[0] = extended(picture.luma(), size);

    x264_picture_t input;
    x264_picture_init(&input);
    input.img.i_csp = X264_CSP_I420;
    input.img.i_plane = static_cast<int>(planes.size());
    for (size_t i = 0; i < planes.size(); ++i) {
      input.img.plane[i] = const_cast<uint8_t*>(planes[i].row(0));
      input.img.i_stride[i] = static_cast<int>(planes[i].stride());
    }
    input.i_type = key ? X264_TYPE_IDR : X264_TYPE_P;
    input.i_qpplus1 = qp + 1;
    input.i_pts = pictures_++;
    input.opaque = slices_.get();
    if (slices_) {
      slices_->caller = pthread_self();
      slices_->limit.follow_caller();
    }

    x264_nal_t* nals = nullptr;
    int count = 0;
    x264_picture_t output;
    require(x264_encoder_encode(encoder_.get(), &nals, &count, &input, &output) > 0 && !(slices_ && slices_->failed),
            Fault::Resource, "libx264 failed to code a picture.");
    ByteWriter out;
    if (slices_) {
      for (const auto& [place, bytes] : std::exchange(slices_->units, {})) out.raw(bytes);
    } else {
      for (const x264_nal_t& nal : std::span(nals, count)) {
        if (is_wanted(nal)) out.raw({nal.p_payload, static_cast<size_t>(nal.i_payload)});
      }
    }
    return out.take();
  }

 private:
  void open() {
    x264_param_t parameters = parameters_for(format_, preset_);
    if (parameters.b_sliced_threads) {
      slices_ = std::make_unique<SliceOutput>(format_.threads.value_or(1));
      parameters.nalu_process = SliceOutput::take;
    }
    process_ = getpid();
    encoder_.reset(x264_encoder_open(&parameters));
    require(encoder_ != nullptr, Fault::Resource, "libx264 cannot code a picture of ", format_.size.width, "x",
            format_.size.height, ". Scale it down.");
  }

  // The child of a fork has none of x264's threads, and would wait for them for ever, even to close the encoder.
  bool abandon_if_forked() {
    if (!slices_ || process_ == getpid()) return false;
    [[maybe_unused]] const x264_t* abandoned = encoder_.release();
    return true;
  }

  PictureFormat format_;
  SpeedPreset preset_;
  pid_t process_ = 0;
  // Null for a picture of one slice, which is coded on the caller's thread.
  std::unique_ptr<SliceOutput> slices_;
  std::unique_ptr<x264_t, decltype(&x264_encoder_close)> encoder_{nullptr, x264_encoder_close};
  int64_t pictures_ = 0;
};

}  // namespace

std::unique_ptr<PictureEncoder> make_x264_encoder(const PictureFormat& format, SpeedPreset preset) {
  return std::make_unique<H264Encoder>(format, preset);
}

}  // namespace mvd
