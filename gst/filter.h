// SPDX-License-Identifier: LGPL-2.1-or-later
// The element that makes an ordinary picture out of each raw MVD frame.
#pragma once

#include <gst/video/gstvideofilter.h>

#include "gst/element.h"
#include "gst/inspection.h"

namespace mvd::gst {

class FilterElement : public Element {
 public:
  using Element::Element;
  static void override_methods(gpointer klass);

 protected:
  /// By default, pictures of the input's size and rate in any of the source pad's formats, and the other way round.
  virtual Ref<GstCaps> transform_caps(GstPadDirection direction, GstCaps* caps);
  /// Narrows what downstream allows, if the element has a preference. `output` is writable and has one structure.
  virtual void prefer(const RawFormat& /*input*/, GstCaps* /*output*/) {}
  virtual bool passes_through(const RawFormat& /*input*/) { return false; }
  virtual bool start() { return true; }
  /// Controlled properties are up to date when it is called.
  virtual void draw(const Frame& frame, const GstVideoFrame& output) = 0;
  /// Sees the buffer that draw() has filled, once it is no longer mapped.
  virtual void finish(GstBuffer* /*output*/) {}
  /// Sees each navigation event on its way upstream, on the sender's thread.
  virtual void navigate(GstEvent* /*event*/) {}

  /// For prefer(): the colorimetry and chroma siting that the input's textures are read with.
  static void prefer_own_colorimetry(const RawFormat& input, GstCaps* output);
  GstClockTime stream_time_of(GstBuffer* buffer) const;
  /// One thread, unless start() asks for more.
  std::optional<Workers> workers_{std::in_place};

 private:
  GstCaps* transform_and_filter(GstPadDirection direction, GstCaps* caps, GstCaps* filter);
  GstCaps* fixate(GstPadDirection direction, GstCaps* caps, GstCaps* other);
  bool set_info(GstCaps* input, GstVideoInfo* input_info, GstCaps* output, GstVideoInfo* output_info);
  bool transform_meta(GstBuffer* output, GstMeta* meta, GstBuffer* input);
  bool src_event(GstEvent* event);
  void before_transform(GstBuffer* buffer);
  GstFlowReturn transform(GstBuffer* input, GstBuffer* output);
  GstFlowReturn transform_frame(GstVideoFrame* input, GstVideoFrame* output);

  RawFormat input_;
  FrameReader reader_;
  Inspector inspector_;
  PlanePool planes_;
};

}  // namespace mvd::gst
