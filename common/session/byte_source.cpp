// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/byte_source.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

namespace mvd {
namespace {

class FileSource final : public ByteSource {
 public:
  // Opening a pipe must not wait for its writer.
  explicit FileSource(const std::string& path)
      : path_(path), file_(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)) {
    if (file_ < 0) fail_on_file("open", path);
    struct stat status {};
    if (fstat(file_, &status) != 0 || !S_ISREG(status.st_mode)) {
      close(file_);
      fail(Fault::Resource, "Cannot read ", path, ": it is not a file.");
    }
    size_ = status.st_size;
  }
  ~FileSource() override { close(file_); }
  FileSource(const FileSource&) = delete;
  FileSource& operator=(const FileSource&) = delete;

  uint64_t size() const override { return size_; }

  Bytes read(uint64_t offset, size_t count) const override {
    Bytes bytes(std::min<uint64_t>(count, size_ - std::min(offset, size_)));
    for (size_t done = 0; done < bytes.size();) {
      const ssize_t got = pread(file_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
      if (got < 0 && errno != EINTR) fail_on_file("read", path_);
      if (got == 0) bytes.resize(done);
      done += std::max<ssize_t>(got, 0);
    }
    return bytes;
  }

 private:
  std::string path_;
  int file_;
  uint64_t size_ = 0;
};

class BorrowedSource final : public ByteSource {
 public:
  explicit BorrowedSource(ByteSpan bytes) : bytes_(bytes) {}

  uint64_t size() const override { return bytes_.size(); }

  Bytes read(uint64_t offset, size_t count) const override {
    const ByteSpan rest = bytes_.subspan(std::min<uint64_t>(offset, bytes_.size()));
    return {rest.begin(), rest.begin() + static_cast<ptrdiff_t>(std::min(count, rest.size()))};
  }

 private:
  ByteSpan bytes_;
};

}  // namespace

std::shared_ptr<const ByteSource> borrow_bytes(ByteSpan bytes) {
  return std::make_shared<BorrowedSource>(bytes);
}

uint64_t find_bytes(const ByteSource& source, ByteSpan pattern, uint64_t from) {
  // The pattern is mostly near, so the first reads are small.
  constexpr size_t kLargestRead = 1 << 20;
  for (size_t step = 256; from < source.size(); from += step, step = std::min(2 * step, kLargestRead)) {
    const Bytes bytes = source.read(from, step + pattern.size() - 1);
    const auto found = std::search(bytes.begin(), bytes.end(), pattern.begin(), pattern.end());
    if (found != bytes.end()) return from + (found - bytes.begin());
  }
  return source.size();
}

std::shared_ptr<const ByteSource> open_file(const std::string& path) {
  return std::make_shared<FileSource>(path);
}

void fail_on_file(const char* action, const std::string& path) {
  fail(Fault::Resource, "Cannot ", action, " ", path, ": ", std::strerror(errno), ".");
}

}  // namespace mvd
