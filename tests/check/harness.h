// SPDX-License-Identifier: LGPL-2.1-or-later
// Driving elements from tests: a GstHarness for one element, and whole pipelines.
#pragma once

#include <gst/check/gstharness.h>

#include <string>
#include <vector>

#include "gst/raw.h"
#include "tests/support/frames.h"

namespace mvd::test {

using gst::Ref;
using Buffers = std::vector<Ref<GstBuffer>>;

inline GstClockTime time_of(int64_t frame) {
  return gst_util_uint64_scale(frame, GST_SECOND, kRate.numerator);
}

/// A bus that is read without a main loop.
class Messages {
 public:
  explicit Messages(GstBus* bus) : bus_(bus) {}
  GstBus* bus() const { return bus_.get(); }
  /// The text of the next error or warning, dropping other messages; empty if there is none.
  std::string next(GstMessageType type) const;

 private:
  Ref<GstBus> bus_;
};

class Harness {
 public:
  /// An element's name with its properties, as in gst-launch.
  explicit Harness(const std::string& description);
  ~Harness();
  Harness(const Harness&) = delete;
  Harness& operator=(const Harness&) = delete;

  GstHarness* get() const { return harness_; }
  GstElement* element() const { return harness_->element; }

  /// Sets the caps where they change. The frame's id gives its time.
  GstFlowReturn push(const Frame& frame);
  GstFlowReturn push(GstBuffer* buffer) const { return gst_harness_push(harness_, gst_buffer_ref(buffer)); }
  void flush() const;
  /// What has come out so far.
  Buffers pull() const;
  /// Ends the stream, and gives what has come out.
  Buffers finish() const;
  Ref<GstCaps> output_caps() const { return Ref<GstCaps>(gst_pad_get_current_caps(harness_->sinkpad)); }
  /// Of raw output. A frame's id is its time, in frames.
  std::vector<Frame> frames_of(const Buffers& buffers) const;

  Messages messages{gst_bus_new()};

 private:
  GstHarness* harness_;
  gst::RawFormat format_;
};

/// A gst-launch line that ends where its output is wanted.
class Pipeline {
 public:
  explicit Pipeline(const std::string& description);
  ~Pipeline() { gst_element_set_state(get(), GST_STATE_NULL); }
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;

  GstElement* get() const { return pipeline_.get(); }
  Ref<GstElement> element(const char* name) const { return Ref<GstElement>(gst_bin_get_by_name(GST_BIN(get()), name)); }
  /// Returns false if the pipeline fails before its first frame.
  bool pause() const;
  /// Plays to the end or to an error, and gives the frames that are not marked corrupted. A frame's id is its time, in
  /// frames.
  std::vector<Frame> play();

  std::string error;
  int warnings = 0;

 private:
  Ref<GstElement> pipeline_;
  std::vector<Frame> frames_;
};

/// A file that is deleted with this object.
class TemporaryFile {
 public:
  explicit TemporaryFile(ByteSpan bytes);
  ~TemporaryFile() { std::remove(path.c_str()); }
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;

  std::string path;
};

Bytes bytes_of(const Buffers& buffers);

inline bool contains(const std::string& message, const char* words) {
  return message.find(words) != std::string::npos;
}

}  // namespace mvd::test
