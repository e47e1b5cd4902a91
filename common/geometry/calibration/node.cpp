// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/geometry/calibration/node.h"

#include <algorithm>
#include <bit>

namespace mvd::calibration {
namespace {

bool is_spelled_as(std::string_view written, std::string_view key) {
  for (const char letter : written) {
    if (letter == '_' || letter == ' ' || letter == '-') continue;
    if (!key.starts_with(lower_case(letter))) return false;
    key.remove_prefix(1);
  }
  return key.empty();
}

Bytes decoded_base64(const Node& node) {
  std::string digits(node.value);
  for (const Node& child : node.children) digits += child.value;
  Bytes bytes;
  uint32_t held = 0;
  int bits = 0;
  for (const char digit : digits) {
    if (digit == '=') break;
    const size_t value = kBase64Digits.find(digit);
    if (value == kBase64Digits.npos) node.place.expected("base64", excerpt({&digit, 1}));
    held = (held & 0xFF) << 6 | static_cast<uint32_t>(value);
    bits += 6;
    if (bits < 8) continue;
    bits -= 8;
    bytes.push_back(static_cast<uint8_t>(held >> bits));
  }
  return bytes;
}

// A header names the type, such as "1d", and little-endian values follow.
void collect_base64(const Node& node, std::vector<double>& numbers) {
  constexpr size_t kHeaderBytes = 24;
  const Bytes bytes = decoded_base64(node);
  const std::string header(bytes.begin(), bytes.begin() + std::min<ptrdiff_t>(kHeaderBytes, std::ssize(bytes)));
  std::string_view type = trimmed(header.c_str());
  type.remove_prefix(std::min(type.find_first_not_of("0123456789"), type.size()));
  const size_t width = type == "d" ? sizeof(double) : sizeof(float);
  if ((type != "d" && type != "f" && type != "i") || bytes.size() < kHeaderBytes || bytes.size() % width != 0)
    node.place.expected("whole doubles, floats or integers in OpenCV's base64", "other data");
  for (size_t at = kHeaderBytes; at < bytes.size(); at += width) {
    const uint64_t word = little_endian(ByteSpan(bytes).subspan(at, width));
    const auto half = static_cast<uint32_t>(word);
    const double value = type == "d"   ? std::bit_cast<double>(word)
                         : type == "f" ? static_cast<double>(std::bit_cast<float>(half))
                                       : std::bit_cast<int32_t>(half);
    numbers.push_back(node.place.number(text(value), "a finite number"));
  }
}

void collect(const Node& node, const std::string& what, std::vector<double>& numbers) {
  if (node.base64) return collect_base64(node, numbers);
  for (std::string_view word : split(node.value, " \t")) {
    if (word.ends_with(',')) word.remove_suffix(1);
    numbers.push_back(node.place.number(word, what));
  }
  for (const Node& child : node.children) collect(child, what, numbers);
}

}  // namespace

bool is_spelled(std::string_view written, Keys keys) {
  return std::ranges::any_of(keys, [&](std::string_view key) { return is_spelled_as(written, key); });
}

const Node* Node::find(Keys keys) const {
  for (const std::string_view wanted : keys) {
    const auto found =
        std::ranges::find_if(children, [&](const Node& child) { return is_spelled_as(child.key, wanted); });
    if (found != children.end()) return &*found;
  }
  return nullptr;
}

const Node& Node::at(Keys keys) const {
  const Node* found = find(keys);
  if (!found) place.expected(text(excerpt(*keys.begin()), key.empty() ? "" : " in " + excerpt(key)), "none");
  return *found;
}

std::string_view Node::word(Keys keys) const {
  const Node* found = find(keys);
  return found ? found->word() : std::string_view();
}

bool Node::is_list() const {
  return base64 || children.size() > 1 || find({"data"}) || value.find_first_of(" \t") != value.npos;
}

std::vector<double> Node::numbers() const {
  std::vector<double> all;
  const Node* data = find({"data"});
  collect(data ? *data : *this, text("a number in ", excerpt(key)), all);
  return all;
}

}  // namespace mvd::calibration
