// SPDX-License-Identifier: LGPL-2.1-or-later
// The C API's frames and lists of options, as C++ values.
#pragma once

#include <gtest/gtest.h>
#include <mvd/mvd.h>

#include <memory>
#include <string>
#include <vector>

namespace mvd::test {

using FrameHandle = std::unique_ptr<mvd_frame, decltype(&mvd_frame_free)>;

inline FrameHandle new_frame(int views = 1) {
  mvd_frame* frame = nullptr;
  EXPECT_EQ(mvd_frame_new(views, &frame, nullptr), MVD_OK);
  return {frame, mvd_frame_free};
}

class OptionList {
 public:
  OptionList(std::initializer_list<std::string> options) : options_(options) {
    for (const std::string& option : options_) list_.push_back(option.c_str());
    list_.push_back(nullptr);
  }
  OptionList(const OptionList&) = delete;
  OptionList& operator=(const OptionList&) = delete;

  operator mvd_options() const { return list_.data(); }

 private:
  std::vector<std::string> options_;
  std::vector<const char*> list_;
};

}  // namespace mvd::test
