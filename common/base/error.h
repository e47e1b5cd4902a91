// The one error type. It is thrown within C++ and caught before it reaches a C frame.
#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>

namespace mvd {

enum class Fault {
  Settings,     // a property or a calibration makes no sense
  Input,        // raw frames that this element cannot take
  Damaged,      // coded data that no encoder wrote; a decoder recovers at the next key frame
  Unsupported,  // coded data from a later release
  Limit,        // beyond the bounds in limits.h
  Resource,     // a file, a device or a library failed
};

class Error : public std::runtime_error {
 public:
  Error(Fault fault, const std::string& message) : std::runtime_error(message), fault_(fault) {}
  Fault fault() const { return fault_; }

 private:
  Fault fault_;
};

/// The shortest text that reads back as `value`, in any locale.
std::string number_text(double value);

/// Joins strings and numbers.
template <class... Parts>
std::string text(const Parts&... parts) {
  std::string joined;
  const auto append = [&joined]<class Part>(const Part& part) {
    if constexpr (std::is_floating_point_v<Part>) {
      joined += number_text(part);
    } else if constexpr (std::is_integral_v<Part>) {
      joined += std::to_string(part);
    } else {
      joined += std::string_view(part);
    }
  };
  (append(parts), ...);
  return joined;
}

template <class... Parts>
[[noreturn, gnu::cold, gnu::noinline]] void fail(Fault fault, const Parts&... parts) {
  throw Error(fault, text(parts...));
}

template <class... Parts>
void require(bool condition, Fault fault, const Parts&... parts) {
  if (!condition) [[unlikely]] {
    fail(fault, parts...);
  }
}

}  // namespace mvd
