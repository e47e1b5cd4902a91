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

std::string coded_input_caps() {
  return text(coded_caps(), "; video/x-h264, stream-format = (string) { avc, avc3 }, alignment = (string) au",
              "; video/x-h265, stream-format = (string) { hvc1, hev1 }, alignment = (string) au");
}

void CodedInput::set_caps(const GstCaps* caps) {
  const GstStructure* fields = gst_caps_get_structure(caps, 0);
  const gchar* format = gst_structure_get_string(fields, "stream-format");
  lengths_.reset();
  if (carriage_of(caps) == Carriage::None || !format || format == std::string_view("byte-stream")) return;
  const GValue* record = gst_structure_get_value(fields, "codec_data");
  require(record && GST_VALUE_HOLDS_BUFFER(record), Fault::Input,
          "The caps have no codec_data. Put h264parse or h265parse before it.");
  lengths_.emplace(MappedBytes(gst_value_get_buffer(record)).bytes(), carriage_of(caps));
}

Bytes CodedInput::annex_b(GstBuffer* buffer, ByteSpan sample) const {
  const bool may_start = GST_BUFFER_IS_DISCONT(buffer) || !GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_DELTA_UNIT);
  try {
    return lengths_->annex_b(sample, may_start);
  } catch (const Error& error) {
    // An empty buffer is a lost frame to whoever reads it.
    if (error.fault() != Fault::Damaged) throw;
    return {};
  }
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

bool takes_field(GstPad* source, PictureCodec codec, const char* field, const char* value) {
  const Ref<GstCaps> caps(gst_caps_from_string(coded_caps(codec).c_str()));
  gst_caps_set_simple(caps.get(), field, G_TYPE_STRING, value, nullptr);
  return peer_takes(source, caps.get());
}

// The names under which what our encoder writes may go, truest first. It has no B-frames and no fields.
std::vector<const char*> names_of(H264Profile profile) {
  std::vector<const char*> names = {"high",    "constrained-high", "progressive-high",
                                    "high-10", "high-4:2:2",       "high-4:4:4"};
  if (profile != H264Profile::High) names.insert(names.begin(), "main");
  if (profile == H264Profile::ConstrainedBaseline) names.insert(names.begin(), {"constrained-baseline", "baseline"});
  return names;
}

const char* first_taken(GstPad* source, PictureCodec codec, const char* field, const std::vector<const char*>& values) {
  const auto found =
      std::ranges::find_if(values, [&](const char* value) { return takes_field(source, codec, field, value); });
  return found == values.end() ? nullptr : *found;
}

H264Profile wanted_profile(GstPad* source) {
  for (const H264Profile profile : {H264Profile::High, H264Profile::Main, H264Profile::ConstrainedBaseline}) {
    if (first_taken(source, PictureCodec::H264, "profile", names_of(profile))) return profile;
  }
  return H264Profile::High;
}

int highest_level(GstPad* source, PictureCodec codec) {
  const std::span<const Level> levels = levels_of(codec);
  const auto found = std::find_if(levels.rbegin(), levels.rend(),
                                  [&](const Level& level) { return takes_field(source, codec, "level", level.name); });
  return found == levels.rend() ? INT_MAX : found->idc;
}

}  // namespace

Audience audience_of(GstPad* source) {
  return {[source](PictureCodec carrier) { return wants_carrier(source, carrier); },
          [source] { return wanted_profile(source); },
          [source](PictureCodec carrier) { return highest_level(source, carrier); }};
}

void add_conformance(GstCaps* caps, Conformance conformance, GstPad* source, const Element& element) {
  const PictureCodec codec = carriage_of(caps);
  const auto add = [&](const char* field, const std::vector<const char*>& values) {
    if (values.empty()) return;
    if (const char* value = first_taken(source, codec, field, values)) {
      gst_caps_set_simple(caps, field, G_TYPE_STRING, value, nullptr);
    } else {
      element.warn_once("profile-not-taken"_note, text("The stream's ", field, " is ", values[0],
                                                       ", which downstream does not take. Allow it there, "
                                                       "or encode the stream for that ",
                                                       field, "."));
    }
  };
  // By profile_idc.
  const std::map<int, std::vector<const char*>> h264 = {{66, names_of(H264Profile::ConstrainedBaseline)},
                                                        {77, names_of(H264Profile::Main)},
                                                        {100, names_of(H264Profile::High)}};
  const std::map<int, std::vector<const char*>> h265 = {{1, {"main", "main-10"}}};
  const auto& profiles = codec == PictureCodec::H264 ? h264 : h265;
  if (const auto known = profiles.find(conformance.profile_idc); known != profiles.end()) add("profile", known->second);
  std::vector<const char*> levels;
  for (const Level& level : levels_of(codec)) {
    if (level.idc >= conformance.level_idc) levels.push_back(level.name);
  }
  add("level", levels);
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
