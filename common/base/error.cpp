// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/base/error.h"

#include <array>
#include <charconv>
#include <cstdio>
#include <cstdlib>

namespace mvd {

std::string number_text(double value) {
  std::array<char, 32> digits{};
#ifdef __EMSCRIPTEN__
  // std::to_chars would add 110 kB of tables to a page. Its C library has no other locale than C's.
  for (const int precision : {15, 17}) {
    std::snprintf(digits.data(), digits.size(), "%.*g", precision, value);
    if (number_in(digits.data()) == value) break;
  }
  return digits.data();
#else
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr};
#endif
}

std::string joined_text(std::initializer_list<TextPart> parts) {
  std::string joined;
  for (const TextPart& part : parts) {
    switch (part.kind_) {
      case TextPart::Kind::Words:
        joined += part.words_;
        break;
      case TextPart::Kind::Signed:
        joined += std::to_string(static_cast<int64_t>(part.whole_));
        break;
      case TextPart::Kind::Unsigned:
        joined += std::to_string(part.whole_);
        break;
      case TextPart::Kind::Real:
        joined += number_text(part.real_);
    }
  }
  return joined;
}

void throw_error(Cause cause, std::initializer_list<TextPart> parts) {
  throw Error(cause, joined_text(parts));
}

std::optional<double> number_in(std::string_view written) {
#ifdef __cpp_lib_to_chars
  double value = 0;
  const auto [end, error] = std::from_chars(written.data(), written.data() + written.size(), value);
  return error == std::errc() && end == written.data() + written.size() ? std::optional(value) : std::nullopt;
#else
  // Emscripten's library cannot read a double so, but it has no other locale than C's either.
  const std::string ended(written);
  char* end = nullptr;
  const double value = std::strtod(ended.c_str(), &end);
  return !ended.empty() && *end == '\0' ? std::optional(value) : std::nullopt;
#endif
}

}  // namespace mvd
