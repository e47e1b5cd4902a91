// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/in_place_filter.h"

namespace mvd::gst {

void InPlaceFilter::override_methods(gpointer klass) {
  auto* methods = static_cast<GstBaseTransformClass*>(klass);
  override_with<&InPlaceFilter::start>(methods->start);
  override_with<&InPlaceFilter::set_caps>(methods->set_caps);
  override_with<&InPlaceFilter::transform>(methods->transform_ip);
}

bool InPlaceFilter::start() {
  workers_.emplace(settings.get<Settings>().threads, pipeline_backends().thread_pool);
  return true;
}

bool InPlaceFilter::set_caps(GstCaps* input, GstCaps* /*output*/) {
  format_ = RawFormat::of(input);
  inspector_.restart();
  GST_INFO_OBJECT(element(), "Input is %" GST_PTR_FORMAT, input);
  check(format_);
  return true;
}

GstFlowReturn InPlaceFilter::transform(GstBuffer* buffer) {
  const PlanePool::Scope scope(planes_);
  inspector_.inspect(*this, buffer, format_);
  change(buffer);
  return GST_FLOW_OK;
}

}  // namespace mvd::gst
