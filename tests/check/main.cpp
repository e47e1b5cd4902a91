// SPDX-License-Identifier: LGPL-2.1-or-later
#include <gst/gst.h>
#include <gtest/gtest.h>
#include <hwy/base.h>

#include "plugin_files.h"
#include "tests/check/leaks.h"

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  // No registry: the plugin under test and the core's own are all that is loaded.
  g_setenv("GST_REGISTRY_DISABLE", "yes", TRUE);
  mvd::test::take_over_the_log();
  gst_init(&argc, &argv);
  g_log_set_always_fatal(static_cast<GLogLevelFlags>(G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING));
  for (const char* file :
       {PLUGIN_FILE, STOCK_PLUGINS_FOLDER "/libgstcoreelements.so", STOCK_PLUGINS_FOLDER "/libgstcoretracers.so"}) {
    GError* error = nullptr;
    GstPlugin* plugin = gst_plugin_load_file(file, &error);
    if (!plugin) g_error("%s", error->message);
    gst_object_unref(plugin);
  }
  // The tracer's lock would put all threads in order, and hide their races.
  if (!HWY_IS_TSAN) mvd::test::watch_for_leaks();
  return RUN_ALL_TESTS();
}
