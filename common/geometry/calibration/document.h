// SPDX-License-Identifier: LGPL-2.1-or-later
// The YAML, JSON, XML and key=value files that calibration tools write, as one kind of tree.
//
// OpenCV's own reader is not used, because a malformed file can crash it.
#pragma once

#include <initializer_list>

#include "common/geometry/calibration/text.h"

namespace mvd::calibration {

/// It points into the text that it was read from.
struct Node {
  Place place;
  /// Empty for an item of a list.
  std::string_view key;
  std::string_view value;
  std::vector<Node> children;

  /// The child with the first of these keys that is there, or null. Case, spaces and underscores in the file do not
  /// count.
  const Node* find(std::initializer_list<std::string_view> keys) const;
  /// Its value, or that of its only child.
  std::string_view word() const { return children.size() == 1 ? children[0].value : value; }
  /// All that lie below it in order, or below its "data" if it has that.
  std::vector<double> numbers() const;
};

/// Nothing if the text is none of the four kinds.
std::optional<Node> read_document(std::string_view text, std::string_view file);

}  // namespace mvd::calibration
