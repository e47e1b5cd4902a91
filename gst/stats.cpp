// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/stats.h"

#include "common/session/byte_counts.h"

namespace mvd::gst {
namespace {

struct Published {
  Statistics statistics = empty_statistics();
};

GstStructure* structure_of(const SettingsStore& store) {
  GstStructure* structure = gst_structure_new_empty("mvd-stats");
  for (const auto& [name, count] : store.get<Published>().statistics) {
    gst_structure_set(structure, name.c_str(), G_TYPE_UINT64, static_cast<guint64>(count), nullptr);
  }
  return structure;
}

}  // namespace

void add_stats_property(Properties& properties) {
  properties.add({[] {
                    return g_param_spec_boxed("stats", "stats", "Counts of frames and bytes so far", GST_TYPE_STRUCTURE,
                                              static_cast<GParamFlags>(G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));
                  },
                  [](const SettingsStore& store, GValue* to) { g_value_take_boxed(to, structure_of(store)); }});
}

void publish_stats(Element& element, const Statistics& statistics) {
  element.settings.publish(Published{statistics});
}

void post_stats(GstElement* element) {
  gst_element_post_message(element,
                           gst_message_new_element(GST_OBJECT(element), structure_of(Element::of(element).settings)));
}

}  // namespace mvd::gst
