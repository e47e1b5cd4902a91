// SPDX-License-Identifier: LGPL-2.1-or-later
// Gives Python three parts of the Wyner-Ziv codec.
//
//   wyner-ziv-probe flow WIDTH HEIGHT <two pictures >x and y     all as 32-bit floats
//   wyner-ziv-probe overhead FLIPS LENGTH
//   wyner-ziv-probe encode WIDTH HEIGHT BITS FILE                prints the CPU milliseconds of a Wyner-Ziv frame
#include <cstdio>
#include <ctime>
#include <fstream>
#include <string>

#include "common/codecs/wynerziv/frame_encoder.h"
#include "common/codecs/wynerziv/optical_flow.h"
#include "tests/support/syndrome_rate.h"

namespace {

using namespace mvd;
using namespace mvd::wynerziv;

int print_flow(Size size) {
  const auto area = static_cast<size_t>(size.area());
  const Match match = {Plane<float>(size), 0, Plane<float>(size), 1};
  for (const auto& picture : {match.first, match.second}) {
    if (std::fread(picture.row(0), sizeof(float), area, stdin) != area) return 1;
  }
  const Motion motion = optical_flow({match}, 3);
  for (const auto& part : {motion.x, motion.y}) std::fwrite(part.row(0), sizeof(float), area, stdout);
  return 0;
}

template <class Sample>
View read_view(std::istream& file, Size size) {
  std::vector<Sample> stored(size.area());
  file.read(reinterpret_cast<char*>(stored.data()), static_cast<std::streamsize>(stored.size() * sizeof(Sample)));
  const auto samples = Plane<uint16_t>::uninitialised(size);
  copy_samples(PlaneView(stored.data(), size, size.width), samples);
  return {.depth = {samples, 8 * sizeof(Sample)}, .geometry = {DepthFormat::plain(8 * sizeof(Sample))}};
}

// Each map is coded between its two neighbours. Reading it counts, as it does for the peer.
int print_encoding_time(Size size, int bits, std::ifstream file) {
  const PlanePool planes;
  const PlanePool::Scope scope(planes);
  FrameEncoder encoder(Medium::Depth, nullptr);
  std::vector<View> views;
  int frames = 0;
  const std::clock_t start = std::clock();
  while (file.peek() != EOF) {
    views.push_back(bits == 8 ? read_view<uint8_t>(file, size) : read_view<uint16_t>(file, size));
    if (views.size() < 3) continue;
    ByteWriter out;
    encoder.write(out, views[1], views[0], views[2], {});
    views.erase(views.begin());
    ++frames;
  }
  if (frames == 0) return 1;
  std::printf("%f\n", 1000.0 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / frames);
  return 0;
}

}  // namespace

int main(int argc, char** argv) {
  const std::string job = argc >= 4 ? argv[1] : "";
  if (job == "flow") return print_flow({std::stoi(argv[2]), std::stoi(argv[3])});
  if (job == "encode" && argc == 6) {
    return print_encoding_time({std::stoi(argv[2]), std::stoi(argv[3])}, std::stoi(argv[4]),
                               std::ifstream(argv[5], std::ios::binary));
  }
  if (job != "overhead") return 2;
  std::printf("%f\n", test::syndrome_overhead(std::stof(argv[2]), std::stoi(argv[3]), 1));
  return 0;
}
