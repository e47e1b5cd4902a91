// SPDX-License-Identifier: LGPL-2.1-or-later
// The C API from several threads, as its header allows. ThreadSanitizer judges these too.
#include <gtest/gtest.h>
#include <mvd/mvd.h>
#include <unistd.h>

#include <filesystem>
#include <thread>

#include "common/base/bytes.h"
#include "common/base/error.h"
#include "tests/support/c_handles.h"

namespace mvd::test {
namespace {

constexpr int kWidth = 48;
constexpr int kHeight = 32;
constexpr int kFrames = 3;
constexpr size_t kSamples = size_t{kWidth} * kHeight;

FrameHandle pair_of_views(int number) {
  std::vector<uint16_t> depth(kSamples);
  Bytes colour(3 * kSamples);
  for (size_t i = 0; i < depth.size(); ++i) depth[i] = static_cast<uint16_t>(900 + 5 * number + i % kWidth * 7);
  for (size_t i = 0; i < colour.size(); ++i) colour[i] = static_cast<uint8_t>(i / 3 % kWidth * 4 + number);
  FrameHandle frame = new_frame(2);
  for (const int view : {0, 1}) {
    const mvd_picture map = {MVD_U16, kWidth, kHeight, {depth.data()}};
    const mvd_picture texture = {MVD_RGB, kWidth, kHeight, {colour.data()}};
    EXPECT_EQ(mvd_frame_set_picture(frame.get(), view, MVD_DEPTH, &map, nullptr), MVD_OK);
    EXPECT_EQ(mvd_frame_set_picture(frame.get(), view, MVD_TEXTURE, &texture, nullptr), MVD_OK);
  }
  return frame;
}

// Its colour, and a new view's.
Bytes pictures_of(const mvd_frame* frame) {
  Bytes pictures(6 * kSamples);
  mvd_frame* rendered = nullptr;
  EXPECT_EQ(mvd_frame_render(frame, OptionList{"position=0.5", "threads=2"}, &rendered, nullptr), MVD_OK);
  const FrameHandle view(rendered, mvd_frame_free);
  const mvd_picture first = {MVD_RGB, kWidth, kHeight, {pictures.data()}};
  const mvd_picture second = {MVD_RGB, kWidth, kHeight, {&pictures[3 * kSamples]}};
  EXPECT_EQ(mvd_frame_copy_picture(frame, 0, MVD_TEXTURE, &first, nullptr), MVD_OK);
  EXPECT_EQ(mvd_frame_copy_picture(view.get(), 0, MVD_TEXTURE, &second, nullptr), MVD_OK);
  return pictures;
}

// Writes the frames, and gives the last as it is read back. It outlives its reader and the thread that made it.
FrameHandle through_a_file(const std::vector<FrameHandle>& frames, const std::string& codec, const std::string& name) {
  const std::string path = std::filesystem::temp_directory_path() / text("mvd-", getpid(), "-", name);
  mvd_error error = {};
  mvd_writer* writer = nullptr;
  EXPECT_EQ(mvd_writer_open(path.c_str(), OptionList{"codec=" + codec, "threads=2"}, &writer, &error), MVD_OK);
  for (const FrameHandle& frame : frames) EXPECT_EQ(mvd_writer_write(writer, frame.get(), &error), MVD_OK);
  EXPECT_EQ(mvd_writer_finish(writer, &error), MVD_OK) << error.message;
  mvd_writer_free(writer);
  mvd_reader* reader = nullptr;
  mvd_frame* last = nullptr;
  EXPECT_EQ(mvd_reader_open(path.c_str(), OptionList{"threads=2"}, &reader, &error), MVD_OK);
  EXPECT_EQ(mvd_reader_read(reader, kFrames - 1, MVD_WANT_ALL, &last, &error), MVD_OK) << error.message;
  mvd_reader_free(reader);
  std::filesystem::remove(path);
  return {last, mvd_frame_free};
}

TEST(CApiThreads, HandlesThatShareTheirFramesGiveWhatEachGivesAlone) {
  std::vector<FrameHandle> frames;
  frames.reserve(kFrames);
  for (int number = 0; number < kFrames; ++number) frames.push_back(pair_of_views(number));
  std::vector<std::string> codecs;
  for (int index = 0; mvd_codec_name(index); ++index) codecs.insert(codecs.end(), 2, mvd_codec_name(index));

  // Before anything else has run, so that tables are first made here.
  std::vector<Bytes> together(codecs.size());
  std::vector<std::jthread> threads;
  threads.reserve(codecs.size());
  for (size_t job = 0; job < codecs.size(); ++job) {
    threads.emplace_back([&, job] {
      const std::string name = text(job, std::array{".mvd", ".mp4", ".mkv"}[job % 3]);
      together[job] = pictures_of(through_a_file(frames, codecs[job], name).get());
    });
  }
  threads.clear();
  for (size_t job = 0; job < codecs.size(); ++job) {
    EXPECT_EQ(together[job], pictures_of(through_a_file(frames, codecs[job], "alone.mvd").get())) << codecs[job];
  }
}

TEST(CApiThreads, ADecodedFrameServesSeveralAtOnce) {
  std::vector<FrameHandle> frames;
  frames.reserve(kFrames);
  for (int number = 0; number < kFrames; ++number) frames.push_back(pair_of_views(number));
  const FrameHandle decoded = through_a_file(frames, "lossless", "shared.mp4");
  std::array<Bytes, 4> seen;
  std::vector<std::jthread> threads;
  threads.reserve(seen.size());
  for (Bytes& pictures : seen) {
    threads.emplace_back([&] {
      pictures = pictures_of(decoded.get());
      std::vector<float> metres(kSamples);
      EXPECT_EQ(mvd_frame_copy_metres(decoded.get(), 1, metres.data(), metres.size(), nullptr), MVD_OK);
      EXPECT_FLOAT_EQ(metres[1], 0.917F);
    });
  }
  threads.clear();
  for (const Bytes& pictures : seen) EXPECT_EQ(pictures, pictures_of(decoded.get()));
}

}  // namespace
}  // namespace mvd::test
