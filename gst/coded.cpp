// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/coded.h"

namespace mvd::gst {

std::string coded_caps(Carriage carriage) {
  if (carriage == Carriage::None) return "video/x-mvd, parsed = (boolean) true";
  return text(carriage == Carriage::H264 ? "video/x-h264" : "video/x-h265",
              ", stream-format = (string) byte-stream, alignment = (string) au");
}

std::string coded_caps() {
  return text(coded_caps(Carriage::None), "; ", coded_caps(Carriage::H264), "; ", coded_caps(Carriage::H265));
}

Carriage carriage_of(const GstCaps* caps) {
  const GstStructure* fields = gst_caps_get_structure(caps, 0);
  if (gst_structure_has_name(fields, "video/x-h264")) return Carriage::H264;
  return gst_structure_has_name(fields, "video/x-h265") ? Carriage::H265 : Carriage::None;
}

namespace {

bool wants_carrier(GstPad* source, PictureCodec carrier) {
  const Ref<GstCaps> wanted(gst_pad_peer_query_caps(source, nullptr));
  const auto takes = [&wanted](Carriage carriage) {
    return gst_caps_can_intersect(wanted.get(), Ref<GstCaps>(gst_caps_from_string(coded_caps(carriage).c_str())).get());
  };
  if (takes(Carriage::None)) return false;
  const bool in_h264 = carrier == Carriage::H264;
  require(takes(carrier) || !takes(in_h264 ? Carriage::H265 : Carriage::H264), Fault::Settings,
          "This stream travels in ", in_h264 ? "H.264" : "H.265", ", which downstream does not take. Link it to ",
          in_h264 ? "h264parse" : "h265parse", ".");
  return takes(carrier);
}

}  // namespace

Audience audience_of(GstPad* source) {
  return {[source](PictureCodec carrier) { return wants_carrier(source, carrier); }};
}

CodedFormat CodedFormat::of(const Description& description) {
  return {Carriage::None,          &find_codec(description.codec), static_cast<int>(description.layout.views.size()),
          description.base_size(), description.frame_rate,         description.pixel_aspect};
}

Ref<GstCaps> CodedFormat::caps() const {
  Ref<GstCaps> caps(gst_caps_from_string(coded_caps(carriage).c_str()));
  gst_caps_set_simple(caps.get(), "width", G_TYPE_INT, size.width, "height", G_TYPE_INT, size.height, "framerate",
                      GST_TYPE_FRACTION, frame_rate.numerator, frame_rate.denominator, "pixel-aspect-ratio",
                      GST_TYPE_FRACTION, pixel_aspect.numerator, pixel_aspect.denominator, nullptr);
  if (carriage == Carriage::None) {
    gst_caps_set_simple(caps.get(), "codec", G_TYPE_STRING, codec->name, "views", G_TYPE_INT, views, nullptr);
  }
  return caps;
}

Ref<GstTagList> CodedFormat::tags() const {
  const std::string name = text("Video plus depth (", codec->name, ")");
  return Ref<GstTagList>(gst_tag_list_new(GST_TAG_VIDEO_CODEC, name.c_str(), nullptr));
}

}  // namespace mvd::gst
