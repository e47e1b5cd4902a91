// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/base/options.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "common/base/advice.h"

namespace mvd {
namespace {

constexpr Cause kBadOption = {Fault::Settings, Advice::CorrectOption};

template <class Items, class Name>
std::string listed(const Items& items, Name name) {
  std::string list;
  for (const auto& item : items) list += text(list.empty() ? "" : ", ", item.*name);
  return list;
}

std::string hyphenated(std::string_view name) {
  std::string spelling(name);
  std::ranges::replace(spelling, '_', '-');
  return spelling;
}

int value_of(const Option& option, std::string_view nick) {
  for (const Choice& choice : option.choices.values) {
    if (hyphenated(nick) == choice.nick) return choice.value;
  }
  fail(kBadOption, option.name, " cannot be \"", nick, "\". It takes ", listed(option.choices.values, &Choice::nick),
       option.type == OptionType::Flags ? ", joined by \"+\"." : ".");
}

}  // namespace

double Option::parse(std::string_view written) const {
  if (type == OptionType::Choice) return value_of(*this, written);
  if (type == OptionType::Flags) {
    int flags = 0;
    for (size_t from = 0, end = 0; end != written.npos; from = end + 1) {
      end = written.find('+', from);
      flags |= value_of(*this, written.substr(from, end - from));
    }
    return flags;
  }
  if (type == OptionType::Boolean) {
    const bool yes = written == "true" || written == "1";
    require(yes || written == "false" || written == "0", kBadOption, name, " cannot be \"", written,
            "\". It takes true or false.");
    return yes;
  }
  const std::optional<double> value = number_in(written);
  const bool whole = type == OptionType::Integer;
  require(value && *value >= lowest && *value <= highest && (!whole || *value == std::floor(*value)), kBadOption, name,
          " cannot be \"", written, "\". It takes a ", whole ? "whole " : "", "number from ", spelt(lowest), " to ",
          spelt(highest), ".");
  return *value;
}

std::string Option::spelt(double value) const {
  if (type == OptionType::Real) return text(value);
  const auto number = static_cast<int>(value);
  if (type == OptionType::Integer) return text(number);
  if (type == OptionType::Boolean) return number ? "true" : "false";
  std::string nicks;
  for (const Choice& choice : choices.values) {
    if (choice.value == number) return choice.nick;
    if (choice.value & number) nicks += text(nicks.empty() ? "" : "+", choice.nick);
  }
  return nicks;
}

double OptionValues::get(const Option& option) const {
  const auto found = values_.find(option.name);
  return found == values_.end() ? option.initial : found->second;
}

void OptionValues::set(const Option& option, double value) {
  if (value == option.initial) {
    values_.erase(option.name);
  } else {
    values_[option.name] = value;
  }
}

void OptionValues::parse(const OptionList& known, std::string_view name, std::string_view written) {
  const auto option = std::ranges::find(known, hyphenated(name), &Option::name);
  require(option != known.end(), kBadOption, "There is no option \"", name, "\" here. There are ",
          listed(known, &Option::name), ".");
  set(*option, option->parse(written));
}

}  // namespace mvd
