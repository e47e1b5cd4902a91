// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/geometry/calibration/text.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace mvd::calibration {
namespace {

constexpr std::string_view kSpaces = " \t\n\v\f";

struct Encoding {
  size_t width = 1;
  bool big_endian = false;
};

// Without a mark, the zero bytes of the first character tell: it is ASCII in every format.
Encoding encoding_of(ByteSpan bytes) {
  if (bytes.size() < 4) return {};
  if (bytes[0] == 0 && bytes[1] == 0) return {4, true};
  if (bytes[2] == 0 && bytes[3] == 0) return {4, false};
  if (bytes[0] == 0 || (bytes[0] == 0xFE && bytes[1] == 0xFF)) return {2, true};
  if (bytes[1] == 0 || (bytes[0] == 0xFF && bytes[1] == 0xFE)) return {2, false};
  return {};
}

void append_utf8(std::string& out, uint32_t code) {
  if (code < 0x80) {
    out += static_cast<char>(code);
  } else if (code < 0x800) {
    out += {static_cast<char>(0xC0 | code >> 6), static_cast<char>(0x80 | (code & 0x3F))};
  } else {
    out += {static_cast<char>(0xE0 | (code >> 12 & 0xF)), static_cast<char>(0x80 | (code >> 6 & 0x3F)),
            static_cast<char>(0x80 | (code & 0x3F))};
  }
}

}  // namespace

std::string plain_text(ByteSpan bytes) {
  const Encoding encoding = encoding_of(bytes);
  std::string wide;
  if (encoding.width == 1) wide.assign(bytes.begin(), bytes.end());
  for (size_t at = 0; encoding.width > 1 && at + encoding.width <= bytes.size(); at += encoding.width) {
    uint32_t code = 0;
    for (size_t i = 0; i < encoding.width; ++i)
      code = code << 8 | bytes[at + (encoding.big_endian ? i : encoding.width - 1 - i)];
    append_utf8(wide, code);
  }
  // Line ends, then the byte-order mark, DOS's end of file, and what a copy from a document brings: the zero-width
  // space, the no-break space and the minus sign.
  constexpr std::array<std::pair<std::string_view, std::string_view>, 7> kReplacements = {{{"\r\n", "\n"},
                                                                                           {"\r", "\n"},
                                                                                           {"\xEF\xBB\xBF", ""},
                                                                                           {"\x1A", ""},
                                                                                           {"\xE2\x80\x8B", ""},
                                                                                           {"\xC2\xA0", " "},
                                                                                           {"\xE2\x88\x92", "-"}}};
  std::string out;
  for (std::string_view rest = wide; !rest.empty();) {
    const auto* match =
        std::ranges::find_if(kReplacements, [&](const auto& pair) { return rest.starts_with(pair.first); });
    out += match == kReplacements.end() ? rest.substr(0, 1) : match->second;
    rest.remove_prefix(match == kReplacements.end() ? 1 : match->first.size());
  }
  return out;
}

uint64_t little_endian(ByteSpan bytes) {
  uint64_t value = 0;
  for (size_t i = bytes.size(); i-- > 0;) value = value << 8 | bytes[i];
  return value;
}

std::string_view trimmed(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(kSpaces), text.size()));
  return text.substr(0, text.find_last_not_of(kSpaces) + 1);
}

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> parts;
  while (!text.empty()) {
    const size_t end = std::min(text.find_first_of(separators), text.size());
    if (const std::string_view part = trimmed(text.substr(0, end)); !part.empty()) parts.push_back(part);
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return parts;
}

std::optional<double> number_in(std::string_view word) {
  if (word.starts_with('+')) word.remove_prefix(1);
  const std::optional<double> value = mvd::number_in(word);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

std::string excerpt(std::string_view text) {
  constexpr size_t kLongest = 40;
  std::string shown(text.substr(0, std::min(text.find('\n'), kLongest)));
  for (char& letter : shown) letter = letter == '\t' ? ' ' : letter >= ' ' && letter <= '~' ? letter : '?';
  return "\"" + shown + (shown.size() == kLongest ? "...\"" : "\"");
}

void Place::expected(const std::string& what, const std::string& found) const {
  fail(Fault::Settings, file, ", line ", line, ": expected ", what, ", but found ", found, ".");
}

double Place::number(std::string_view word, const std::string& what) const {
  const auto value = number_in(word);
  if (!value) expected(what + (word.find(',') == word.npos ? "" : " (write decimals with a point)"), excerpt(word));
  return *value;
}

std::vector<Line> lines_of(std::string_view text, std::string_view file) {
  std::vector<Line> lines;
  bool base64 = false;
  for (int number = 1; !text.empty(); ++number) {
    std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    const std::string_view first_word = trimmed(line).substr(0, trimmed(line).find_first_of(" \t="));
    base64 = base64 && first_word.find_first_not_of(kBase64Digits) == line.npos;
    bool quoted = false;
    for (size_t i = 0; i < line.size(); ++i) {
      quoted ^= line[i] == '"';
      if (!quoted && (line[i] == '#' || (!base64 && line.substr(i).starts_with("//")))) line = line.substr(0, i);
    }
    base64 = base64 || line.find("!!binary") != line.npos;
    // A copy from a web page may bring its fences.
    if (!trimmed(line).empty() && !line.starts_with("```"))
      lines.push_back({{file, number}, line.find_first_not_of(kSpaces), trimmed(line)});
  }
  return lines;
}

}  // namespace mvd::calibration
