// SPDX-License-Identifier: LGPL-2.1-or-later
// The one error type. It is thrown within C++ and caught before it reaches a C frame.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>

namespace mvd {

enum class Fault : uint8_t {
  Settings,     // an option or a calibration makes no sense
  Input,        // raw frames that a codec or a filter cannot take
  Damaged,      // coded data that no encoder wrote; a decoder recovers at the next key frame
  Unsupported,  // coded data from a later release
  Limit,        // beyond the bounds in limits.h
  Resource,     // a file, a device or a library failed
};

/// advice.h has the values; 0 is none.
enum class Advice : uint8_t;

/// A fault, with the line that found it.
struct Cause {
  constexpr Cause(Fault its_fault, Advice its_advice = {}, const char* its_file = __builtin_FILE(),
                  int its_line = __builtin_LINE())
      : file(its_file), line(its_line), fault(its_fault), advice(its_advice) {}

  const char* file;
  int line;
  Fault fault;
  Advice advice;
};

class Error : public std::runtime_error {
 public:
  Error(Cause cause, const std::string& message) : std::runtime_error(message), cause_(cause) {}
  Fault fault() const { return cause_.fault; }
  const Cause& cause() const { return cause_; }

 private:
  Cause cause_;
};

/// The shortest text that reads back as `value`, in any locale.
std::string number_text(double value);
/// The number that all of `written` is, in any locale.
std::optional<double> number_in(std::string_view written);

/// A string or a number on its way into a text. With it, joining is compiled once and not for each list of types.
class TextPart {
 public:
  template <class Part>
  TextPart(const Part& part) {
    if constexpr (std::is_floating_point_v<Part>) {
      kind_ = Kind::Real;
      real_ = part;
    } else if constexpr (std::is_integral_v<Part>) {
      kind_ = std::is_signed_v<Part> ? Kind::Signed : Kind::Unsigned;
      whole_ = static_cast<uint64_t>(part);
    } else {
      words_ = part;
    }
  }

  friend std::string joined_text(std::initializer_list<TextPart> parts);

 private:
  enum class Kind { Words, Signed, Unsigned, Real };
  Kind kind_ = Kind::Words;
  union {
    std::string_view words_ = {};
    uint64_t whole_;
    double real_;
  };
};

std::string joined_text(std::initializer_list<TextPart> parts);
[[noreturn, gnu::cold]] void throw_error(Cause cause, std::initializer_list<TextPart> parts);

/// Joins strings and numbers.
template <class... Parts>
std::string text(const Parts&... parts) {
  return joined_text({parts...});
}

/// Out of line, so that a check in a hot loop costs only its branch.
template <class... Parts>
[[noreturn, gnu::cold, gnu::noinline]] void fail_with_values(Cause cause, Parts... parts) {
  throw_error(cause, {parts...});
}

/// Literals of all lengths go as pointers, and other strings by reference.
template <class Part>
using TextArgument = std::conditional_t<std::is_class_v<Part>, const Part&, std::decay_t<const Part>>;

template <class... Parts>
[[noreturn, gnu::always_inline]] inline void fail(Cause cause, const Parts&... parts) {
  fail_with_values<TextArgument<Parts>...>(cause, parts...);
}

template <class... Parts>
[[gnu::always_inline]] inline void require(bool condition, Cause cause, const Parts&... parts) {
  if (!condition) [[unlikely]] {
    fail(cause, parts...);
  }
}

}  // namespace mvd
