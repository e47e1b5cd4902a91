// Gives Python two parts of the Wyner-Ziv decoder.
//
//   wyner-ziv-probe flow WIDTH HEIGHT <two pictures >x and y     all as 32-bit floats
//   wyner-ziv-probe overhead FLIPS LENGTH
#include <cstdio>
#include <string>

#include "common/codecs/wynerziv/optical_flow.h"
#include "tests/support/syndrome_rate.h"

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  if (std::string(argv[1]) == "overhead") {
    std::printf("%f\n", mvd::test::syndrome_overhead(std::stof(argv[2]), std::stoi(argv[3]), 1));
    return 0;
  }
  const mvd::Size size = {std::stoi(argv[2]), std::stoi(argv[3])};
  const auto area = static_cast<size_t>(size.area());
  const mvd::wynerziv::Match match = {mvd::Plane<float>(size), 0, mvd::Plane<float>(size), 1};
  for (const auto& picture : {match.first, match.second}) {
    if (std::fread(picture.row(0), sizeof(float), area, stdin) != area) return 1;
  }
  const mvd::wynerziv::Motion motion = mvd::wynerziv::optical_flow({match}, 3);
  for (const auto& part : {motion.x, motion.y}) std::fwrite(part.row(0), sizeof(float), area, stdout);
  return 0;
}
