// SPDX-License-Identifier: LGPL-2.1-or-later
// What each back end offers. Only those of a build's features are defined; linked.h collects them.
#pragma once

#include "common/base/backends.h"

namespace mvd {

/// Threads that last for one loop. None is left behind, so a process may fork between calls.
std::unique_ptr<ThreadPool> make_transient_threads(int threads);
/// oneTBB's threads, which wait between loops and so start them sooner.
std::unique_ptr<ThreadPool> make_tbb_threads(int threads);

std::unique_ptr<PictureEncoder> make_x264_encoder(const PictureFormat& format, SpeedPreset preset);
std::unique_ptr<HevcEncoder> make_x265_encoder(const PictureFormat& format, SpeedPreset preset, int qp, int b_frames);
std::unique_ptr<PictureDecoder> make_avcodec_decoder(PictureCodec codec, const PictureDecoderOptions& options);
std::unique_ptr<TrackReader> open_avformat_reader(std::shared_ptr<const ByteSource> source);
std::unique_ptr<TrackWriter> open_avformat_writer(ByteSink& sink, Container container);
ColourTable opencv_colour_table(Colormap colormap);
Bytes zlib_gunzip(ByteSpan packed, size_t most_bytes);

}  // namespace mvd
