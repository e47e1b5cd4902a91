// SPDX-License-Identifier: LGPL-2.1-or-later
// Gives Python two parts of the Wyner-Ziv codec.
//
//   wyner-ziv-probe flow WIDTH HEIGHT <two pictures >x and y     all as 32-bit floats
//   wyner-ziv-probe overhead FLIPS LENGTH
#include <cstdio>
#include <string>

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

}  // namespace

int main(int argc, char** argv) {
  const std::string job = argc >= 4 ? argv[1] : "";
  if (job == "flow") return print_flow({std::stoi(argv[2]), std::stoi(argv[3])});
  if (job != "overhead") return 2;
  std::printf("%f\n", test::syndrome_overhead(std::stof(argv[2]), std::stoi(argv[3]), 1));
  return 0;
}
