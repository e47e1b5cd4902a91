// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/base/note.h"

#include <utility>

namespace mvd {

std::string worded(const Note& note, const std::function<std::string(std::string_view, bool)>& spell) {
  std::string words = note.advice.empty() ? note.text : note.text + " ";
  std::string_view rest = note.advice;
  for (size_t open = rest.find('{'); open != rest.npos; open = rest.find('{')) {
    const size_t close = rest.find('}', open);
    if (close == rest.npos) break;
    words += rest.substr(0, open);
    words += spell(rest.substr(open + 1, close - open - 1), rest.find('{', close) == rest.npos);
    rest.remove_prefix(close + 1);
  }
  return words += rest;
}

std::string worded(const Note& note) {
  return worded(note, [](std::string_view setting, bool /*last*/) { return std::string(setting); });
}

void NoteLog::add(Note note) {
  // A long stream whose notes differ in their figures must not fill the memory. Past so many, each code comes once.
  constexpr size_t kMostTexts = 64;
  const bool is_new_code = seen_.insert(note.code.name).second;
  if (!is_new_code && seen_.size() > kMostTexts) return;
  if (seen_.insert(note.text).second) waiting_.push_back(std::move(note));
}

std::vector<Note> NoteLog::take() {
  return std::exchange(waiting_, {});
}

}  // namespace mvd
