// SPDX-License-Identifier: LGPL-2.1-or-later
// GObject's boilerplate, once. An element is a C++ object that rides on an instance of a GStreamer base class.
#pragma once

#include <gst/gst.h>

#include <memory>
#include <set>

#include "common/backends/linked.h"
#include "common/base/note.h"
#include "gst/handles.h"
#include "gst/properties.h"

// In an element's methods this is the element's own category, which has its name: GST_DEBUG=mvdmux:5. Elsewhere it is
// the plugin's, mvd.
#define GST_CAT_DEFAULT debug_category()

namespace mvd::gst {

GstDebugCategory* debug_category();

class Element {
 public:
  explicit Element(GstElement* element) : element_(element) {}
  virtual ~Element() = default;
  Element(const Element&) = delete;
  Element& operator=(const Element&) = delete;

  static Element& of(gpointer instance);
  /// Posts the exception that is being handled as an error message.
  void report_exception() const;

  /// Of input that is taken, but may not be what the user meant. A pipeline says each thing once in a run, however many
  /// of its elements notice it.
  void warn_once(const Note& note, const char* file = __builtin_FILE(), int line = __builtin_LINE()) const;
  void warn_once(NoteCode code, const std::string& message, const char* file = __builtin_FILE(),
                 int line = __builtin_LINE()) const {
    warn_once(Note{code, message}, file, line);
  }
  void warn_of(const std::vector<Note>& notes, const char* file = __builtin_FILE(), int line = __builtin_LINE()) const;
  /// Of damage or loss, each time. The message cites the caller's line.
  void warn(NoteCode code, const std::string& message, const char* file = __builtin_FILE(),
            int line = __builtin_LINE()) const;
  void forget_warnings();
  GstDebugCategory* debug_category() const;

  SettingsStore settings;

 protected:
  GstElement* element() const { return element_; }
  template <class Instance>
  Instance* as() const {
    return reinterpret_cast<Instance*>(element_);
  }
  /// The base class, to chain up to.
  template <class Class>
  const Class& parent() const {
    return *static_cast<Class*>(g_type_class_peek_parent(G_OBJECT_GET_CLASS(element_)));
  }

 private:
  bool has_said(const std::string& message) const;

  GstElement* element_;
  mutable std::mutex said_mutex_;
  mutable std::set<std::string> said_;
};

struct PadTemplate {
  const char* name;
  GstPadDirection direction;
  std::string caps;
  GstPadPresence presence = GST_PAD_ALWAYS;
  GType type = GST_TYPE_PAD;
};

struct ElementType {
  const char* name;
  const char* long_name;
  const char* classification;
  const char* description;
  GType base_class;
  std::vector<PadTemplate> pads;
  std::function<std::unique_ptr<Element>(GstElement*)> create;
  /// Puts the element's methods into its class structure, with override_with().
  void (*override_methods)(gpointer);
  unsigned rank = GST_RANK_NONE;
  Properties properties;
  /// Set when it is registered.
  GstDebugCategory* category = nullptr;
};

template <class Self>
std::unique_ptr<Element> create(GstElement* element) {
  return std::make_unique<Self>(element);
}

bool register_element(GstPlugin* plugin, ElementType type);

/// Runs `action` for an element, from a C frame: an exception becomes an error message and a failed result.
template <class Action>
auto guarded(const Element& element, Action action) -> decltype(action()) {
  try {
    return action();
  } catch (...) {
    element.report_exception();
    if constexpr (std::is_same_v<decltype(action()), GstFlowReturn>) {
      return GST_FLOW_ERROR;
    } else if constexpr (std::is_same_v<decltype(action()), GstCaps*>) {
      return gst_caps_new_empty();
    } else {
      return decltype(action())();
    }
  }
}

template <class Method, class Self>
Self* owner_of(Method Self::*);

/// Makes a class structure's function pointer call a method that takes the same arguments.
template <auto kMethod, class Result, class Instance, class... Arguments>
void override_with(Result (*&slot)(Instance*, Arguments...)) {
  slot = [](Instance* instance, Arguments... arguments) -> Result {
    auto* self = static_cast<decltype(owner_of(kMethod))>(&Element::of(instance));
    return guarded(*self, [&] { return (self->*kMethod)(arguments...); });
  };
}

/// What `caps` and a caps query's filter, which may be null, both allow.
GstCaps* filtered(Ref<GstCaps> caps, GstCaps* filter);
/// The same of a pad's template.
GstCaps* template_caps(GstPad* pad, GstCaps* filter);

}  // namespace mvd::gst
