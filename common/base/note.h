// SPDX-License-Identifier: LGPL-2.1-or-later
// Notes: what the library assumed, mended or doubts, and went on from. docs/notes.md lists their codes.
#pragma once

#include <functional>
#include <set>
#include <string>
#include <vector>

namespace mvd {

/// Programs test codes, so a code never changes once it is released. Write one as "some-code"_note.
struct NoteCode {
  const char* name;
};

constexpr NoteCode operator""_note(const char* name, size_t /*length*/) {
  return {name};
}

struct Note {
  NoteCode code;
  /// Sentences on what was found and done. They name no element, argument or flag.
  std::string text;
  /// Sentences on what to do, or nothing. A setting stands in braces, as {depth-scale} or {depth-scale=1000}, for the
  /// front end to spell.
  std::string advice;
};

/// The text and the advice. `spell` gets what stood in each pair of braces, and whether that pair is the last.
std::string worded(const Note& note, const std::function<std::string(std::string_view setting, bool last)>& spell);
/// With settings spelt as the C API's options are.
std::string worded(const Note& note);

/// Keeps notes until a front end takes them. A note that was added before is not kept again.
class NoteLog {
 public:
  void add(Note note);
  std::vector<Note> take();

 private:
  std::vector<Note> waiting_;
  std::set<std::string> seen_;
};

}  // namespace mvd
