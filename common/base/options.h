// SPDX-License-Identifier: LGPL-2.1-or-later
// Options, declared once as the members of a plain struct. Properties, the C API and the manual are made from them.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace mvd {

/// A value of an enumeration, or a flag.
struct Choice {
  template <class Value>
  Choice(Value choice, const char* its_nick, const char* its_help)
      : value(static_cast<int>(choice)), nick(its_nick), help(its_help) {}

  int value;
  const char* nick;
  const char* help;
};

struct Choices {
  /// Of the type, in CamelCase.
  const char* name = nullptr;
  std::vector<Choice> values;
};

enum class OptionType { Boolean, Integer, Real, Choice, Flags };

/// A double holds a value of any type exactly.
struct Option {
  const char* name;
  const char* help;
  OptionType type;
  double lowest;
  double highest;
  /// The default of its member.
  double initial;
  Choices choices;
  /// These take the struct that declares the option.
  std::function<double(const void*)> load;
  std::function<void(void*, double)> store;

  /// Reads a number, true or false, a nick, or nicks joined by "+". Throws Fault::Settings, saying what is allowed.
  double parse(std::string_view written) const;
  /// As parse() reads it.
  std::string spelt(double value) const;
};

using OptionList = std::vector<Option>;

template <class Struct, class Value>
Option declare_option(const char* name, const char* help, Value Struct::*member, OptionType type, double lowest,
                      double highest, Choices choices = {}) {
  using Number = std::conditional_t<std::is_enum_v<Value>, int, Value>;
  const auto load = [member](const void* from) {
    return static_cast<double>(static_cast<Number>(static_cast<const Struct*>(from)->*member));
  };
  const auto store = [member](void* to, double value) {
    static_cast<Struct*>(to)->*member = static_cast<Value>(static_cast<Number>(value));
  };
  const Struct defaults{};
  return {name, help, type, lowest, highest, load(&defaults), std::move(choices), load, store};
}

/// An int or a double.
template <class Struct, class Number>
Option number_option(const char* name, const char* help, Number Struct::*member, double lowest, double highest) {
  return declare_option(name, help, member, std::is_integral_v<Number> ? OptionType::Integer : OptionType::Real, lowest,
                        highest);
}

template <class Struct>
Option boolean_option(const char* name, const char* help, bool Struct::*member) {
  return declare_option(name, help, member, OptionType::Boolean, 0, 1);
}

template <class Struct, class Enum>
Option choice_option(const char* name, const char* help, Enum Struct::*member, Choices choices) {
  return declare_option(name, help, member, OptionType::Choice, 0, 0, std::move(choices));
}

template <class Struct>
Option flags_option(const char* name, const char* help, unsigned Struct::*member, Choices choices) {
  return declare_option(name, help, member, OptionType::Flags, 0, 0, std::move(choices));
}

/// Values by name. A struct whose static `declared()` lists its options converts to and from them.
class OptionValues {
 public:
  OptionValues() = default;
  template <class Struct, class = decltype(Struct::declared())>
  OptionValues(const Struct& options) {
    for (const Option& option : Struct::declared()) set(option, option.load(&options));
  }

  /// What is not set keeps its default.
  template <class Struct>
  Struct as() const {
    Struct options{};
    for (const Option& option : Struct::declared()) option.store(&options, get(option));
    return options;
  }

  double get(const Option& option) const;
  void set(const Option& option, double value);
  /// Underscores in `name` count as hyphens. Throws Fault::Settings, listing `known`, for any other name.
  void parse(const OptionList& known, std::string_view name, std::string_view written);

  bool operator==(const OptionValues&) const = default;

 private:
  std::map<std::string, double, std::less<>> values_;
};

}  // namespace mvd
