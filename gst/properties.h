// SPDX-License-Identifier: LGPL-2.1-or-later
// GObject properties that are the members of plain settings structs. A property's default is its member's.
#pragma once

#include <gst/gst.h>

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <typeindex>
#include <utility>
#include <vector>

#include "common/codecs/settings.h"

namespace mvd::gst {

/// An element's settings structs, one of each type. Any thread may use it.
class SettingsStore {
 public:
  template <class Settings>
  Settings get() const {
    const std::lock_guard lock(mutex_);
    const auto found = structs_.find(typeid(Settings));
    return found == structs_.end() ? Settings{} : *static_cast<const Settings*>(found->second.get());
  }

  template <class Settings, class Value>
  void set(Value Settings::*member, Value value) {
    const std::lock_guard lock(mutex_);
    Value& held = stored<Settings>().*member;
    changed_ |= held != value;
    held = std::move(value);
  }
  template <class Settings>
  void set_member(const Option& option, double value) {
    const std::lock_guard lock(mutex_);
    changed_ |= option.load(&stored<Settings>()) != value;
    option.store(&stored<Settings>(), value);
  }
  /// A codec's options are all kept in one OptionValues.
  void set(const Option& option, double value);

  /// For read-only properties: this is no change of settings.
  template <class Readings>
  void publish(Readings readings) {
    const std::lock_guard lock(mutex_);
    stored<Readings>() = std::move(readings);
  }

  /// For settings that shape the caps: from hold() to let_go(), in_force() gives them as they were.
  template <class Settings>
  void hold() {
    publish(std::optional(get<Settings>()));
  }
  template <class Settings>
  void let_go() {
    publish(std::optional<Settings>());
  }
  template <class Settings>
  Settings in_force() const {
    return get<std::optional<Settings>>().value_or(get<Settings>());
  }

  /// Whether anything changed since the last call.
  bool take_changed();

 private:
  template <class Settings>
  Settings& stored() {
    std::shared_ptr<void>& slot = structs_[typeid(Settings)];
    if (!slot) slot = std::make_shared<Settings>();
    return *static_cast<Settings*>(slot.get());
  }

  mutable std::mutex mutex_;
  std::map<std::type_index, std::shared_ptr<void>> structs_;
  bool changed_ = false;
};

/// When a property may be set.
enum class Changes {
  WhenStopped = GST_PARAM_MUTABLE_READY,
  WhilePlaying = GST_PARAM_MUTABLE_PLAYING,
  /// While playing, and by a control source too.
  Smoothly = GST_PARAM_MUTABLE_PLAYING | GST_PARAM_CONTROLLABLE,
};

struct Label {
  const char* name;
  const char* blurb;
  Changes changes = Changes::WhilePlaying;
};

/// Of the C++ types that properties have: how they pass through a GValue.
void get_value(const GValue* from, bool& to);
void get_value(const GValue* from, int& to);
void get_value(const GValue* from, unsigned& to);
void get_value(const GValue* from, double& to);
void get_value(const GValue* from, std::string& to);
void set_value(GValue* to, bool from);
void set_value(GValue* to, int from);
void set_value(GValue* to, unsigned from);
void set_value(GValue* to, double from);
void set_value(GValue* to, const std::string& from);

class Properties {
 public:
  struct Property {
    std::function<GParamSpec*()> describe;
    std::function<void(const SettingsStore&, GValue*)> get;
    std::function<void(SettingsStore&, const GValue*)> set;
  };

  /// An int or a double.
  template <class Settings, class Number>
  void number(Label label, Number Settings::*member, std::type_identity_t<Number> lowest,
              std::type_identity_t<Number> highest) {
    add<Number>(member, [=] { return number_spec(label, lowest, highest, Settings{}.*member); });
  }

  template <class Settings>
  void boolean(Label label, bool Settings::*member) {
    add<bool>(member, [=] { return boolean_spec(label, Settings{}.*member); });
  }

  /// NULL and the empty string are the same.
  template <class Settings>
  void string(Label label, std::string Settings::*member) {
    add<std::string>(member, [=] { return string_spec(label, Settings{}.*member); });
  }

  template <class Settings, class Enum>
  void choice(Label label, Enum Settings::*member, const Choices& choices) {
    add<int>(member, [=] { return choice_spec(label, choices, static_cast<int>(Settings{}.*member)); });
  }

  template <class Settings>
  void threads(int Settings::*member) {
    number({"threads", kThreadsHelp, Changes::WhenStopped}, member, 0, kMaxThreads);
  }

  /// For an option of type Real that `Settings` declares.
  template <class Settings>
  void member(const Option& real, Changes changes) {
    add({[=] {
           return number_spec({real.name, real.help, changes}, real.lowest, real.highest, real.initial);
         },
         [real](const SettingsStore& store, GValue* to) {
           const auto held = store.get<Settings>();
           g_value_set_double(to, real.load(&held));
         },
         [real](SettingsStore& store, const GValue* from) {
           store.set_member<Settings>(real, g_value_get_double(from));
         }});
  }
  /// The property has the option's name, type, range, default and help.
  void option(const Option& option, Changes changes);

  void add(Property property) { all_.push_back(std::move(property)); }
  const std::vector<Property>& all() const { return all_; }

 private:
  template <class Carried, class Settings, class Value>
  void add(Value Settings::*member, std::function<GParamSpec*()> describe) {
    add({std::move(describe),
         [member](const SettingsStore& store, GValue* to) {
           set_value(to, static_cast<Carried>(store.get<Settings>().*member));
         },
         [member](SettingsStore& store, const GValue* from) {
           Carried value{};
           get_value(from, value);
           store.set(member, static_cast<Value>(value));
         }});
  }

  static GParamSpec* number_spec(const Label& label, int lowest, int highest, int initial);
  static GParamSpec* number_spec(const Label& label, double lowest, double highest, double initial);
  static GParamSpec* boolean_spec(const Label& label, bool initial);
  static GParamSpec* string_spec(const Label& label, const std::string& initial);
  static GParamSpec* choice_spec(const Label& label, const Choices& choices, int initial);
  static GParamSpec* flags_spec(const Label& label, const Choices& choices, unsigned initial);

  std::vector<Property> all_;
};

}  // namespace mvd::gst
