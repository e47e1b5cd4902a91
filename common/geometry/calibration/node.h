// SPDX-License-Identifier: LGPL-2.1-or-later
// The tree of values that every file of named values becomes.
#pragma once

#include <initializer_list>

#include "common/geometry/calibration/text.h"

namespace mvd::calibration {

/// In lower case, without spaces, hyphens or underscores.
using Keys = std::initializer_list<std::string_view>;

/// Whether `written` is one of `keys`. Its case, spaces, hyphens and underscores do not count.
bool is_spelled(std::string_view written, Keys keys);

/// It points into the text that it was read from.
struct Node {
  Place place;
  /// Empty for an item of a list.
  std::string_view key;
  std::string_view value;
  std::vector<Node> children;
  /// Its value and those of its children, joined, are numbers in OpenCV's base64.
  bool base64 = false;

  /// The child with the first of these keys that is there, or null.
  const Node* find(Keys keys) const;
  /// The same for a child that must be there.
  const Node& at(Keys keys) const;
  /// Its value, or that of its only child.
  std::string_view word() const { return children.size() == 1 ? children[0].value : value; }
  /// The word of a child; empty if there is none.
  std::string_view word(Keys keys) const;
  /// All that lie below it in order, or below its "data" if it has that.
  std::vector<double> numbers() const;
  /// Whether it holds several values.
  bool is_list() const;
  /// Whether it holds named values other than those of a matrix.
  bool is_group() const { return !children.empty() && !children[0].key.empty() && !find({"data"}); }
};

}  // namespace mvd::calibration
