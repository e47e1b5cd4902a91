// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/check/leaks.h"

#include <gtest/gtest.h>

#include <array>
#include <map>
#include <utility>

#include "gst/handles.h"

namespace mvd::test {
namespace {

// Types by address.
using Objects = std::map<std::string, std::string>;

GObject* tracer = nullptr;
Objects logged;
Objects reported;

void note_or_print(GstDebugCategory* category, GstDebugLevel level, const gchar* file, const gchar* function, gint line,
                   GObject* object, GstDebugMessage* message, gpointer /*data*/) {
  std::array<char, 100> type{};
  std::array<char, 100> address{};
  if (std::string_view(gst_debug_category_get_name(category)) != "GST_TRACER") {
    gst_debug_log_default(category, level, file, function, line, object, message, nullptr);
  } else if (std::sscanf(gst_debug_message_get(message),
                         "object-alive, type-name=(string)%99[^,], address=(gpointer)%99[^,]", type.data(),
                         address.data()) == 2) {
    logged[address.data()] = type.data();
  }
}

// Through the log, because the tracer's get-live-objects takes the objects from their owners.
Objects live_objects() {
  g_signal_emit_by_name(tracer, "log-live-objects");
  return std::exchange(logged, {});
}

class LeakListener : public testing::EmptyTestEventListener {
  // GStreamer's own threads let go of some objects a moment after the pipeline has gone.
  void OnTestEnd(const testing::TestInfo& /*test*/) override {
    constexpr int kMostMilliseconds = 2000;
    for (int waited = 0; waited < kMostMilliseconds && !new_live_objects().empty(); ++waited) g_usleep(1000);
    EXPECT_EQ(new_live_objects(), "") << "These have leaked.";
    reported = live_objects();
  }
};

}  // namespace

void take_over_the_log() {
  gst_debug_remove_log_function(gst_debug_log_default);
  gst_debug_add_log_function(note_or_print, nullptr, nullptr);
}

void watch_for_leaks() {
  gst_debug_set_threshold_for_name("GST_TRACER", GST_LEVEL_TRACE);
  GstPluginFeature* factory = gst_registry_lookup_feature(gst_registry_get(), "leaks");
  tracer = G_OBJECT(g_object_new(gst_tracer_factory_get_tracer_type(GST_TRACER_FACTORY(factory)), nullptr));
  gst_object_unref(factory);
  testing::UnitTest::GetInstance()->listeners().Append(new LeakListener);
}

std::string new_live_objects() {
  std::string names;
  for (const auto& [address, type] : live_objects()) {
    if (!reported.contains(address)) names += type + "\n";
  }
  return names;
}

TEST(LeakTracer, SeesABufferThatIsKept) {
  if (!tracer) GTEST_SKIP();
  const gst::Ref<GstBuffer> kept(gst_buffer_new());
  EXPECT_EQ(new_live_objects(), "GstBuffer\n");
}

}  // namespace mvd::test
