#include "common/base/error.h"

#include <array>
#include <charconv>

namespace mvd {

std::string number_text(double value) {
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr};
}

}  // namespace mvd
