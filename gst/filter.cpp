// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/filter.h"

#include "common/geometry/distances.h"

namespace mvd::gst {

void FilterElement::override_methods(gpointer klass) {
  auto* transform = static_cast<GstBaseTransformClass*>(klass);
  override_with<&FilterElement::start>(transform->start);
  override_with<&FilterElement::transform_and_filter>(transform->transform_caps);
  override_with<&FilterElement::fixate>(transform->fixate_caps);
  override_with<&FilterElement::transform_meta>(transform->transform_meta);
  override_with<&FilterElement::before_transform>(transform->before_transform);
  override_with<&FilterElement::src_event>(transform->src_event);
  override_with<&FilterElement::transform>(transform->transform);
  auto* filter = static_cast<GstVideoFilterClass*>(klass);
  override_with<&FilterElement::set_info>(filter->set_info);
  override_with<&FilterElement::transform_frame>(filter->transform_frame);
}

Ref<GstCaps> FilterElement::transform_caps(GstPadDirection direction, GstCaps* caps) {
  const Ref<GstCaps> other(gst_caps_new_empty());
  for (guint i = 0; i < gst_caps_get_size(caps); ++i) {
    for (const char* media : {"video/x-raw", kFloatMedia}) {
      GstCaps* one = gst_caps_copy_nth(caps, i);
      GstStructure* fields = gst_caps_get_structure(one, 0);
      gst_structure_set_name(fields, media);
      gst_structure_remove_fields(fields, "format", "colorimetry", "chroma-site", kDescribedField, nullptr);
      gst_caps_append(other.get(), one);
    }
  }
  gst_mvd_caps_set_views(other.get(), 0, GST_MVD_TEXTURE);
  auto* transform = as<GstBaseTransform>();
  GstPad* pad = direction == GST_PAD_SINK ? transform->srcpad : transform->sinkpad;
  return Ref<GstCaps>(template_caps(pad, other.get()));
}

GstCaps* FilterElement::transform_and_filter(GstPadDirection direction, GstCaps* caps, GstCaps* filter) {
  return filtered(transform_caps(direction, caps), filter);
}

GstCaps* FilterElement::fixate(GstPadDirection direction, GstCaps* caps, GstCaps* other) {
  Ref<GstCaps> chosen(gst_caps_make_writable(gst_caps_truncate(other)));
  if (direction == GST_PAD_SINK) prefer(RawFormat::of(caps), chosen.get());
  return gst_caps_fixate(chosen.release());
}

bool FilterElement::set_info(GstCaps* input, GstVideoInfo* /*input_info*/, GstCaps* output,
                             GstVideoInfo* /*output_info*/) {
  input_ = RawFormat::of(input);
  inspector_.restart();
  GST_INFO_OBJECT(element(), "From %" GST_PTR_FORMAT " to %" GST_PTR_FORMAT, input, output);
  gst_base_transform_set_passthrough(as<GstBaseTransform>(), passes_through(input_));
  return true;
}

bool FilterElement::transform_meta(GstBuffer* output, GstMeta* meta, GstBuffer* input) {
  return !is_mvd_meta(meta) &&
         parent<GstBaseTransformClass>().transform_meta(as<GstBaseTransform>(), output, meta, input);
}

bool FilterElement::src_event(GstEvent* event) {
  Ref<GstEvent> owned(event);
  if (GST_EVENT_TYPE(event) == GST_EVENT_NAVIGATION) navigate(event);
  return parent<GstBaseTransformClass>().src_event(as<GstBaseTransform>(), owned.release());
}

void FilterElement::prefer_own_colorimetry(const RawFormat& input, GstCaps* output) {
  const Ref<GstCaps> own = RawFormat{texture_info(size_of(input.info), colorimetry_of(input.info))}.caps();
  for (const char* field : {"colorimetry", "chroma-site"}) {
    gst_caps_set_value(output, field, gst_structure_get_value(gst_caps_get_structure(own.get(), 0), field));
  }
}

GstClockTime FilterElement::stream_time_of(GstBuffer* buffer) const {
  const GstSegment& segment = as<GstBaseTransform>()->segment;
  if (segment.format != GST_FORMAT_TIME) return GST_CLOCK_TIME_NONE;
  return gst_segment_to_stream_time(&segment, GST_FORMAT_TIME, GST_BUFFER_PTS(buffer));
}

void FilterElement::before_transform(GstBuffer* buffer) {
  const GstClockTime time = stream_time_of(buffer);
  if (GST_CLOCK_TIME_IS_VALID(time)) gst_object_sync_values(as<GstObject>(), time);
}

GstFlowReturn FilterElement::transform(GstBuffer* input, GstBuffer* output) {
  const GstFlowReturn flow = parent<GstBaseTransformClass>().transform(as<GstBaseTransform>(), input, output);
  if (flow == GST_FLOW_OK) finish(output);
  return flow;
}

GstFlowReturn FilterElement::transform_frame(GstVideoFrame* input, GstVideoFrame* output) {
  const PlanePool::Scope scope(planes_);
  inspector_.inspect(*this, input->buffer, input_);
  draw(for_rendering(reader_.read(input->buffer, input_, *workers_)), *output);
  return GST_FLOW_OK;
}

}  // namespace mvd::gst
