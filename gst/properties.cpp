// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/properties.h"

namespace mvd::gst {
namespace {

GParamFlags flags_of(const Label& label) {
  return static_cast<GParamFlags>(G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | static_cast<int>(label.changes));
}

// Elements share a type by its name. GLib keeps the table for good.
template <class Entry>
GType type_of(const Choices& choices, GType (*register_type)(const gchar*, const Entry*)) {
  const std::string name = text("GstMvd", choices.name);
  if (const GType known = g_type_from_name(name.c_str())) return known;
  Entry* const table = g_new0(Entry, choices.values.size() + 1);
  Entry* next = table;
  for (const Choice& choice : choices.values) {
    *next++ = {static_cast<decltype(Entry::value)>(choice.value), choice.help, choice.nick};
  }
  return register_type(name.c_str(), table);
}

}  // namespace

void SettingsStore::set(const Option& option, double value) {
  const std::lock_guard lock(mutex_);
  auto& values = stored<OptionValues>();
  changed_ |= values.get(option) != value;
  values.set(option, value);
}

bool SettingsStore::take_changed() {
  const std::lock_guard lock(mutex_);
  return std::exchange(changed_, false);
}

void get_value(const GValue* from, bool& to) {
  to = g_value_get_boolean(from);
}

void get_value(const GValue* from, int& to) {
  to = G_VALUE_HOLDS_ENUM(from) ? g_value_get_enum(from) : g_value_get_int(from);
}

void get_value(const GValue* from, unsigned& to) {
  to = g_value_get_flags(from);
}

void get_value(const GValue* from, double& to) {
  to = g_value_get_double(from);
}

void get_value(const GValue* from, std::string& to) {
  const gchar* string = g_value_get_string(from);
  to = string ? string : "";
}

void set_value(GValue* to, bool from) {
  g_value_set_boolean(to, from);
}

void set_value(GValue* to, int from) {
  (G_VALUE_HOLDS_ENUM(to) ? g_value_set_enum : g_value_set_int)(to, from);
}

void set_value(GValue* to, unsigned from) {
  g_value_set_flags(to, from);
}

void set_value(GValue* to, double from) {
  g_value_set_double(to, from);
}

void set_value(GValue* to, const std::string& from) {
  g_value_set_string(to, from.empty() ? nullptr : from.c_str());
}

void Properties::option(const Option& option, Changes changes) {
  const Label label = {option.name, option.help, changes};
  const auto add_as = [&]<class Carried>(Carried /*type*/, std::function<GParamSpec*()> describe) {
    add({std::move(describe),
         [option](const SettingsStore& store, GValue* to) {
           set_value(to, static_cast<Carried>(store.get<OptionValues>().get(option)));
         },
         [option](SettingsStore& store, const GValue* from) {
           Carried value{};
           get_value(from, value);
           store.set(option, value);
         }});
  };
  const auto whole = [](double value) { return static_cast<int>(value); };
  switch (option.type) {
    case OptionType::Boolean:
      return add_as(false, [=] { return boolean_spec(label, option.initial != 0); });
    case OptionType::Integer:
      return add_as(
          0, [=] { return number_spec(label, whole(option.lowest), whole(option.highest), whole(option.initial)); });
    case OptionType::Real:
      return add_as(0.0, [=] { return number_spec(label, option.lowest, option.highest, option.initial); });
    case OptionType::Choice:
      return add_as(0, [=] { return choice_spec(label, option.choices, whole(option.initial)); });
    case OptionType::Flags:
      return add_as(0U, [=] { return flags_spec(label, option.choices, whole(option.initial)); });
  }
}

GParamSpec* Properties::number_spec(const Label& label, int lowest, int highest, int initial) {
  return g_param_spec_int(label.name, label.name, label.blurb, lowest, highest, initial, flags_of(label));
}

GParamSpec* Properties::number_spec(const Label& label, double lowest, double highest, double initial) {
  return g_param_spec_double(label.name, label.name, label.blurb, lowest, highest, initial, flags_of(label));
}

GParamSpec* Properties::boolean_spec(const Label& label, bool initial) {
  return g_param_spec_boolean(label.name, label.name, label.blurb, initial, flags_of(label));
}

GParamSpec* Properties::string_spec(const Label& label, const std::string& initial) {
  return g_param_spec_string(label.name, label.name, label.blurb, initial.empty() ? nullptr : initial.c_str(),
                             flags_of(label));
}

GParamSpec* Properties::choice_spec(const Label& label, const Choices& choices, int initial) {
  return g_param_spec_enum(label.name, label.name, label.blurb, type_of(choices, g_enum_register_static), initial,
                           flags_of(label));
}

GParamSpec* Properties::flags_spec(const Label& label, const Choices& choices, unsigned initial) {
  return g_param_spec_flags(label.name, label.name, label.blurb, type_of(choices, g_flags_register_static), initial,
                            flags_of(label));
}

}  // namespace mvd::gst
