// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/element.h"

#include "gst/advice.h"

namespace mvd::gst {
namespace {

GQuark attachment() {
  static const GQuark kQuark = g_quark_from_static_string("mvd-element");
  return kQuark;
}

const ElementType& element_type_of(gpointer klass) {
  return *static_cast<ElementType*>(g_type_get_qdata(G_TYPE_FROM_CLASS(klass), attachment()));
}

const Properties::Property& property_of(GObject* object, guint id) {
  return element_type_of(G_OBJECT_GET_CLASS(object)).properties.all()[id - 1];
}

GstDebugCategory* new_category(const char* name, const char* description) {
  GstDebugCategory* category = nullptr;
  GST_DEBUG_CATEGORY_INIT(category, name, 0, description);
  return category;
}

void init_class(gpointer klass, gpointer /*data*/) {
  const ElementType& type = element_type_of(klass);
  auto* object_class = static_cast<GObjectClass*>(klass);
  object_class->get_property = [](GObject* object, guint id, GValue* value, GParamSpec* /*spec*/) {
    property_of(object, id).get(Element::of(object).settings, value);
  };
  object_class->set_property = [](GObject* object, guint id, const GValue* value, GParamSpec* /*spec*/) {
    property_of(object, id).set(Element::of(object).settings, value);
  };
  guint id = 0;
  for (const auto& property : type.properties.all()) {
    g_object_class_install_property(object_class, ++id, property.describe());
  }

  auto* element_class = static_cast<GstElementClass*>(klass);
  gst_element_class_set_static_metadata(element_class, type.long_name, type.classification, type.description,
                                        "The gst-mvd authors");
  for (const PadTemplate& pad : type.pads) {
    const Ref<GstCaps> caps(gst_caps_from_string(pad.caps.c_str()));
    gst_element_class_add_pad_template(
        element_class, gst_pad_template_new_with_gtype(pad.name, pad.direction, pad.presence, caps.get(), pad.type));
  }
  element_class->state_changed = [](GstElement* element, GstState /*before*/, GstState now, GstState /*pending*/) {
    if (now <= GST_STATE_READY) Element::of(element).forget_warnings();
  };
  type.override_methods(klass);
}

void init_instance(GTypeInstance* instance, gpointer klass) {
  g_object_set_qdata_full(G_OBJECT(instance), attachment(),
                          element_type_of(klass).create(GST_ELEMENT(instance)).release(),
                          [](gpointer element) { delete static_cast<Element*>(element); });
}

std::pair<GQuark, int> code_of(Fault fault) {
  switch (fault) {
    case Fault::Settings:
      return {GST_LIBRARY_ERROR, GST_LIBRARY_ERROR_SETTINGS};
    case Fault::Damaged:
      return {GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE};
    case Fault::Unsupported:
      return {GST_STREAM_ERROR, GST_STREAM_ERROR_WRONG_TYPE};
    case Fault::Resource:
      return {GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_FAILED};
    default:
      return {GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT};
  }
}

void post(GstElement* element, GstMessageType type, Cause cause, const std::string& message,
          GstStructure* details = nullptr) {
  const auto [domain, code] = code_of(cause.fault);
  gst_element_message_full_with_details(element, type, domain, code,
                                        g_utf8_make_valid(text(message, hint_for(cause.advice)).c_str(), -1), nullptr,
                                        cause.file, G_OBJECT_TYPE_NAME(element), cause.line, details);
}

// The settings that notes name are all properties of mvdmux.
void post_note(GstElement* element, Cause cause, const Note& note) {
  const auto spell = [](std::string_view setting, bool last) { return text(setting, last ? " on mvdmux" : ""); };
  post(element, GST_MESSAGE_WARNING, cause, worded(note, spell),
       gst_structure_new("mvd-note", "code", G_TYPE_STRING, note.code.name, nullptr));
}

}  // namespace

GstDebugCategory* debug_category() {
  static GstDebugCategory* const kCategory = new_category("mvd", "Multi-view video plus depth");
  return kCategory;
}

GstDebugCategory* Element::debug_category() const {
  return element_type_of(G_OBJECT_GET_CLASS(element_)).category;
}

Element& Element::of(gpointer instance) {
  return *static_cast<Element*>(g_object_get_qdata(static_cast<GObject*>(instance), attachment()));
}

void Element::report_exception() const {
  try {
    throw;
  } catch (const Error& error) {
    post(element_, GST_MESSAGE_ERROR, error.cause(), error.what());
  } catch (const std::bad_alloc&) {
    post(element_, GST_MESSAGE_ERROR, Fault::Resource, "Out of memory. Use smaller pictures or fewer views.");
  } catch (const std::exception& error) {
    post(element_, GST_MESSAGE_ERROR, Fault::Resource, text("Internal error: ", error.what(), ". Please report it."));
  }
}

void Element::warn(NoteCode code, const std::string& message, const char* file, int line) const {
  post_note(element_, {Fault::Damaged, Advice::None, file, line}, {code, message});
}

void Element::warn_of(const std::vector<Note>& notes, const char* file, int line) const {
  for (const Note& note : notes) warn_once(note, file, line);
}

bool Element::has_said(const std::string& message) const {
  const std::lock_guard lock(said_mutex_);
  return said_.contains(message);
}

void Element::warn_once(const Note& note, const char* file, int line) const {
  const std::string& message = note.text;
  if (has_said(message)) return;
  Ref<GstElement> top(GST_ELEMENT(gst_object_ref(element_)));
  while (GstObject* above = gst_element_get_parent(top.get())) top.reset(GST_ELEMENT(above));
  bool is_known = false;
  if (GST_IS_BIN(top.get())) {
    GstIterator* all = gst_bin_iterate_recurse(GST_BIN(top.get()));
    for (GValue item = G_VALUE_INIT; gst_iterator_next(all, &item) == GST_ITERATOR_OK; g_value_unset(&item)) {
      const auto* other = static_cast<Element*>(g_object_get_qdata(G_OBJECT(g_value_get_object(&item)), attachment()));
      is_known |= other && other->has_said(message);
    }
    gst_iterator_free(all);
  }
  {
    const std::lock_guard lock(said_mutex_);
    said_.insert(message);
  }
  if (!is_known) post_note(element_, {Fault::Input, Advice::None, file, line}, note);
}

void Element::forget_warnings() {
  const std::lock_guard lock(said_mutex_);
  said_.clear();
}

bool register_element(GstPlugin* plugin, ElementType type) {
  GTypeQuery base;
  g_type_query(type.base_class, &base);
  std::string name = text("Gst", type.name);
  name[3] = g_ascii_toupper(name[3]);
  const GType id = g_type_register_static_simple(type.base_class, name.c_str(), base.class_size, init_class,
                                                 base.instance_size, init_instance, G_TYPE_FLAG_FINAL);
  type.category = new_category(type.name, type.description);
  // Types are never unregistered.
  auto* kept = new ElementType(std::move(type));
  g_type_set_qdata(id, attachment(), kept);
  return gst_element_register(plugin, kept->name, kept->rank, id);
}

GstCaps* filtered(Ref<GstCaps> caps, GstCaps* filter) {
  return filter ? gst_caps_intersect_full(filter, caps.get(), GST_CAPS_INTERSECT_FIRST) : caps.release();
}

GstCaps* template_caps(GstPad* pad, GstCaps* filter) {
  return filtered(Ref<GstCaps>(gst_pad_get_pad_template_caps(pad)), filter);
}

}  // namespace mvd::gst
