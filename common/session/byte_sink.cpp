// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/session/byte_sink.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <utility>

#include "common/session/byte_source.h"

namespace mvd {
namespace {

class FileSink final : public ByteSink {
 public:
  explicit FileSink(const std::string& path) : path_(path) {
    struct stat old {};
    if (stat(path.c_str(), &old) == 0 && S_ISREG(old.st_mode)) {
      if (access(path.c_str(), W_OK) != 0) fail_on_file("replace", path);
      create_beside(old.st_mode & 0777);
    } else {
      file_ = open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    }
    if (file_ < 0) fail_on_file("create", path);
    can_rewrite_ = lseek(file_, 0, SEEK_CUR) >= 0;
  }

  ~FileSink() override {
    if (file_ >= 0) ::close(file_);
    if (!draft_.empty() && process_ == getpid()) unlink(draft_.c_str());
  }

  FileSink(const FileSink&) = delete;
  FileSink& operator=(const FileSink&) = delete;

  bool can_rewrite() const override { return can_rewrite_; }

  void write(uint64_t offset, ByteSpan bytes) override {
    while (!bytes.empty()) {
      const ssize_t done = can_rewrite_ ? pwrite(file_, bytes.data(), bytes.size(), static_cast<off_t>(offset))
                                        : ::write(file_, bytes.data(), bytes.size());
      if (done < 0 && errno != EINTR) fail_on_file("write", path_);
      bytes = bytes.subspan(std::max<ssize_t>(done, 0));
      offset += std::max<ssize_t>(done, 0);
    }
  }

  void commit() override {
    if (!draft_.empty() && std::rename(draft_.c_str(), target_.c_str()) != 0) fail_on_file("replace", path_);
    draft_.clear();
  }

  // A network's file system may report a failed write only now.
  void close() override {
    if (::close(std::exchange(file_, -1)) != 0 && errno != EINTR) fail_on_file("write", path_);
  }

 private:
  // The real path holds whatever folder the process moves to, and leaves a link to the file in place.
  void create_beside(mode_t mode) {
    const std::unique_ptr<char, decltype(&std::free)> real(realpath(path_.c_str(), nullptr), std::free);
    if (!real) return;
    target_ = real.get();
    std::string draft = target_.substr(0, target_.rfind('/')) + "/.mvd-XXXXXX";
    file_ = mkostemp(draft.data(), O_CLOEXEC);
    if (file_ < 0) return;
    draft_ = draft;
    fchmod(file_, mode);
  }

  // As the user gave it, for messages.
  std::string path_;
  std::string target_;
  // Where the file is until it replaces the target.
  std::string draft_;
  int file_ = -1;
  bool can_rewrite_ = true;
  pid_t process_ = getpid();
};

}  // namespace

std::unique_ptr<ByteSink> create_file(const std::string& path) {
  return std::make_unique<FileSink>(path);
}

}  // namespace mvd
