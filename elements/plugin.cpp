// SPDX-License-Identifier: LGPL-2.1-or-later
#include <algorithm>
#include <array>

#include "common/stream/access_unit.h"
#include "element_list.h"
#include "gst/element.h"
#include "gst/kinect.h"
#include "mvd_features.h"

namespace mvd::gst {

#define DECLARE(name) ElementType name();
MVD_ELEMENTS(DECLARE)

namespace {

#define LIST(name) name,
constexpr std::array kElements = {MVD_ELEMENTS(LIST)};

void find_type(GstTypeFind* find, gpointer /*data*/) {
  const auto prefix_at = [find](size_t offset) {
    const guint8* bytes = gst_type_find_peek(find, static_cast<gint64>(offset), Prefix::kMaxBytes);
    return bytes ? read_prefix({bytes, Prefix::kMaxBytes}) : std::nullopt;
  };
  if (const auto first = prefix_at(0)) {
    const bool sure = first->size == gst_type_find_get_length(find) || prefix_at(first->size);
    gst_type_find_suggest_empty_simple(find, sure ? GST_TYPE_FIND_MAXIMUM : GST_TYPE_FIND_LIKELY, "video/x-mvd");
  }
}

gboolean init_plugin(GstPlugin* plugin) {
  debug_category();
#if MVD_HAS_FREENECT
  if (!register_kinect_provider(plugin)) return FALSE;
#endif
  const Ref<GstCaps> caps(gst_caps_new_empty_simple("video/x-mvd"));
  return gst_type_find_register(plugin, "video/x-mvd", GST_RANK_PRIMARY, find_type, "mvd", caps.get(), nullptr,
                                nullptr) &&
         std::ranges::all_of(kElements, [plugin](auto describe) { return register_element(plugin, describe()); });
}

}  // namespace
}  // namespace mvd::gst

// The source is LGPL, but libx264 and libx265 make the binary GPL.
GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, mvd, "Multi-view video plus depth", mvd::gst::init_plugin,
                  MVD_VERSION, MVD_HAS_X264 || MVD_HAS_X265 ? "GPL" : "LGPL", PACKAGE, MVD_PACKAGE_ORIGIN)
