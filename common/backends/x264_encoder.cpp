// SPDX-License-Identifier: LGPL-2.1-or-later
#include <cstdint>
#include <span>

#include <x264.h>

#include "common/backends/factories.h"
#include "common/stream/picture_encoder.h"

namespace mvd {
namespace {

x264_param_t parameters_for(const PictureFormat& format, SpeedPreset preset) {
  constexpr std::array kPresetNames = {"veryfast", "medium", "slower"};
  x264_param_t parameters;
  x264_param_default_preset(&parameters, kPresetNames[static_cast<size_t>(preset)], "psnr,zerolatency");
  parameters.i_log_level = X264_LOG_NONE;
  // Its output depends on its thread count.
  parameters.i_threads = 1;
  parameters.b_sliced_threads = 0;
  parameters.b_cpu_independent = 1;
  parameters.i_width = coded_size(format.size).width;
  parameters.i_height = coded_size(format.size).height;
  if (format.frame_rate.numerator > 0) {
    parameters.i_fps_num = format.frame_rate.numerator;
    parameters.i_fps_den = format.frame_rate.denominator;
  }
  parameters.i_keyint_max = X264_KEYINT_MAX_INFINITE;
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

class H264Encoder final : public PictureEncoder {
 public:
  H264Encoder(const PictureFormat& format, SpeedPreset preset) {
    x264_param_t parameters = parameters_for(format, preset);
    encoder_.reset(x264_encoder_open(&parameters));
    require(encoder_ != nullptr, Fault::Resource, "libx264 cannot code a picture of ", format.size.width, "x",
            format.size.height, ". Scale it down.");
  }

  Bytes encode(const Texture& picture, int qp, bool key) override {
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

    x264_nal_t* nals = nullptr;
    int count = 0;
    x264_picture_t output;
    require(x264_encoder_encode(encoder_.get(), &nals, &count, &input, &output) > 0, Fault::Resource,
            "libx264 failed to code a picture.");
    ByteWriter out;
    for (const x264_nal_t& nal : std::span(nals, count)) {
      // Its only SEI message is some 600 bytes of version and settings.
      if (nal.i_type != NAL_SEI) out.raw({nal.p_payload, static_cast<size_t>(nal.i_payload)});
    }
    return out.take();
  }

 private:
  std::unique_ptr<x264_t, decltype(&x264_encoder_close)> encoder_{nullptr, x264_encoder_close};
  int64_t pictures_ = 0;
};

}  // namespace

std::unique_ptr<PictureEncoder> make_x264_encoder(const PictureFormat& format, SpeedPreset preset) {
  return std::make_unique<H264Encoder>(format, preset);
}

}  // namespace mvd
