// SPDX-License-Identifier: LGPL-2.1-or-later
// Where a recording's bytes come from: a file, memory, or whatever else a caller can read ranges of.
#pragma once

#include <memory>
#include <string>

#include "common/base/bytes.h"

namespace mvd {

class ByteSource {
 public:
  virtual ~ByteSource() = default;
  virtual uint64_t size() const = 0;
  /// Gives `count` bytes from `offset`, or fewer at the end. Throws Fault::Resource.
  virtual Bytes read(uint64_t offset, size_t count) const = 0;
};

/// It keeps no position in the file, so a forked process can go on using it. Throws Fault::Resource.
std::shared_ptr<const ByteSource> open_file(const std::string& path);

/// The bytes must outlive it.
std::shared_ptr<const ByteSource> borrow_bytes(ByteSpan bytes);

/// The offset of the first `pattern` from `from` on; the source's size if there is none.
uint64_t find_bytes(const ByteSource& source, ByteSpan pattern, uint64_t from);

/// Throws Fault::Resource, with what errno says.
[[noreturn]] void fail_on_file(const char* action, const std::string& path);

}  // namespace mvd
