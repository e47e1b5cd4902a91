// SPDX-License-Identifier: LGPL-2.1-or-later
// Where a recording's bytes go: a file, or whatever else a caller can write to.
#pragma once

#include <memory>
#include <string>

#include "common/base/bytes.h"

namespace mvd {

/// Each call throws Fault::Resource if it fails. What was written outlasts the process.
class ByteSink {
 public:
  virtual ~ByteSink() = default;

  /// Otherwise each write must start where the last one ended.
  virtual bool can_rewrite() const = 0;
  virtual void write(uint64_t offset, ByteSpan bytes) = 0;
  /// It now holds a frame, and is worth more than what it replaces.
  virtual void commit() {}
  virtual void close() {}
};

/// A file of that name is replaced at commit(), and never written to, so whoever is reading it can go on. The name is
/// not used after that, so the file may be renamed.
std::unique_ptr<ByteSink> create_file(const std::string& path);

}  // namespace mvd
