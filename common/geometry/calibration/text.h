// SPDX-License-Identifier: LGPL-2.1-or-later
// Text files as people save them, and messages about their lines.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/base/bytes.h"

namespace mvd::calibration {

/// UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, as 8-bit text whose lines end in \n.
std::string plain_text(ByteSpan bytes);

inline constexpr std::string_view kBase64Digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// In any locale.
inline char lower_case(char letter) {
  return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
}
/// Of up to eight bytes.
uint64_t little_endian(ByteSpan bytes);
std::string_view trimmed(std::string_view text);
/// The parts between any of the `separators`, trimmed; empty ones are left out.
std::vector<std::string_view> split(std::string_view text, std::string_view separators);
/// A finite number, in any locale.
std::optional<double> number_in(std::string_view word);
/// In quotes, short and printable.
std::string excerpt(std::string_view text);

/// A line of a file.
struct Place {
  std::string_view file;
  int line = 1;

  [[noreturn]] void expected(const std::string& what, const std::string& found) const;
  double number(std::string_view word, const std::string& what) const;
};

/// A line that holds more than a comment.
struct Line {
  Place place;
  size_t indent;
  std::string_view text;
};

/// Comments run from # or // to the end of their line, except in YAML's blocks of base64.
std::vector<Line> lines_of(std::string_view text, std::string_view file);

}  // namespace mvd::calibration
