// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/camera_source.h"

#include "gst/capture_time.h"
#include "gst/geometry.h"
#include "gst/times.h"

namespace mvd::gst {
namespace {

constexpr std::chrono::milliseconds kCameraPoll(100);
// Older frames are dropped, so that the delay stays bounded when the pipeline cannot keep up.
constexpr int kMostFramesBehind = 8;

// What any thread may ask.
struct CameraOffer {
  std::shared_ptr<GstCaps> caps;
  Fraction rate;
};

}  // namespace

ElementType camera_type(ElementType type) {
  type.classification = "Source/Video/Hardware";
  type.base_class = GST_TYPE_PUSH_SRC;
  type.override_methods = CameraSource::override_methods;
  type.properties.boolean(
      {"reconnect", "Wait for a device that is lost; else end the stream, and then report the loss"},
      &CameraSettings::reconnect);
  return type;
}

CameraSource::CameraSource(GstElement* element) : Element(element) {
  gst_base_src_set_format(as<GstBaseSrc>(), GST_FORMAT_TIME);
  gst_base_src_set_live(as<GstBaseSrc>(), TRUE);
}

void CameraSource::override_methods(gpointer klass) {
  auto* methods = static_cast<GstBaseSrcClass*>(klass);
  override_with<&CameraSource::change_state>(static_cast<GstElementClass*>(klass)->change_state);
  override_with<&CameraSource::start>(methods->start);
  override_with<&CameraSource::stop>(methods->stop);
  override_with<&CameraSource::caps>(methods->get_caps);
  override_with<&CameraSource::fixate>(methods->fixate);
  override_with<&CameraSource::set_caps>(methods->set_caps);
  override_with<&CameraSource::query>(methods->query);
  override_with<&CameraSource::interrupt<true>>(methods->unlock);
  override_with<&CameraSource::interrupt<false>>(methods->unlock_stop);
  override_with<&CameraSource::create>(static_cast<GstPushSrcClass*>(klass)->create);
}

GstStateChangeReturn CameraSource::change_state(GstStateChange transition) {
  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) gst_base_src_set_live(as<GstBaseSrc>(), !plays_recording());
  return parent<GstElementClass>().change_state(element(), transition);
}

bool CameraSource::start() {
  const std::vector<RawFormat> formats = open(false);
  const std::shared_ptr<GstCaps> offered(gst_caps_new_empty(), Release());
  for (const RawFormat& format : formats) gst_caps_append(offered.get(), format.caps().release());
  settings.publish(CameraOffer{offered, formats.at(0).frame_rate()});
  state_ = State::Open;
  is_lost_ = false;
  last_time_.reset();
  return true;
}

bool CameraSource::stop() {
  close();
  state_ = State::Closed;
  report_.reset();
  settings.publish(CameraOffer{});
  return true;
}

GstCaps* CameraSource::caps(GstCaps* filter) {
  const std::shared_ptr<GstCaps> offered = settings.get<CameraOffer>().caps;
  if (!offered) return template_caps(GST_BASE_SRC_PAD(element()), filter);
  return filtered(Ref<GstCaps>(gst_caps_ref(offered.get())), filter);
}

// Downstream may have put them in an order of its own.
GstCaps* CameraSource::fixate(GstCaps* caps) {
  return gst_caps_fixate(filtered(Ref<GstCaps>(caps), settings.get<CameraOffer>().caps.get()));
}

bool CameraSource::set_caps(GstCaps* caps) {
  GST_INFO_OBJECT(element(), "Output is %" GST_PTR_FORMAT, caps);
  format_ = RawFormat::of(caps);
  settings.publish(CameraOffer{settings.get<CameraOffer>().caps, format_.frame_rate()});
  gst_element_post_message(element(), gst_message_new_latency(as<GstObject>()));
  if (state_ == State::Streaming) {
    close();
    state_ = State::Closed;
  }
  return true;
}

bool CameraSource::query(GstQuery* query) {
  if (GST_QUERY_TYPE(query) != GST_QUERY_LATENCY || !gst_base_src_is_live(as<GstBaseSrc>())) {
    return parent<GstBaseSrcClass>().query(as<GstBaseSrc>(), query);
  }
  const Fraction rate = settings.get<CameraOffer>().rate;
  gst_query_set_latency(query, TRUE, latency_of(1, rate), latency_of(kMostFramesBehind / 2, rate));
  return true;
}

template <bool kInterrupted>
bool CameraSource::interrupt() {
  const std::lock_guard lock(mutex_);
  is_interrupted_ = kInterrupted;
  changed_.notify_all();
  return true;
}

bool CameraSource::rest(std::chrono::milliseconds time) {
  std::unique_lock lock(mutex_);
  return !changed_.wait_for(lock, time, [this] { return is_interrupted_; });
}

GstFlowReturn CameraSource::create(GstBuffer** buffer) {
  while (rest({})) {
    try {
      *buffer = next_buffer().release();
      if (*buffer) return GST_FLOW_OK;
      if (has_ended()) return GST_FLOW_EOS;
    } catch (const Error& error) {
      const bool waits = settings.get<CameraSettings>().reconnect;
      if (error.fault() != Fault::Resource || plays_recording() || (!waits && !last_time_)) throw;
      close();
      state_ = State::Closed;
      GST_DEBUG_OBJECT(element(), "%s", error.what());
      if (!waits) {
        warn("camera-lost"_note,
             text(device_name(), " is lost, so the stream ends here. Set reconnect=true to wait for it."));
        report_.emplace(element(), std::current_exception());
        return GST_FLOW_EOS;
      }
      if (!std::exchange(is_lost_, true)) {
        warn("camera-lost"_note, text(error.what(), " It is waited for."));
      } else if (rest(kCameraPoll)) {
        mark_gap();
      }
    }
  }
  return GST_FLOW_FLUSHING;
}

// Null if there is none yet.
Ref<GstBuffer> CameraSource::next_buffer() {
  // Counted in waits, so that a machine that was suspended does not seem to have lost its camera.
  constexpr int kMostEmptyWaits = 50;
  if (state_ == State::Closed) open(true);
  if (std::exchange(state_, State::Streaming) != State::Streaming) {
    has_sent_ = false;
    empty_waits_ = 0;
    begin(format_);
  }
  std::optional<Shot> shot = next(kCameraPoll);
  if (!shot) {
    const bool is_slow = empty_waits_ * kCameraPoll < std::chrono::nanoseconds(latency_of(3, format_.frame_rate()));
    // Drivers start a camera even where the bus refuses its transfers, and then wait in silence.
    require(
        ++empty_waits_ < kMostEmptyWaits || is_slow || plays_recording(), Fault::Resource, device_name(),
        has_sent_ ? " is still connected, but no whole frame comes any more."
                  : " has started, but sends no whole frame.",
        " The usual cause is too little USB bandwidth. Give it a USB controller of its own, with no hub and no other "
        "camera on it, and check its power supply.");
    return nullptr;
  }
  empty_waits_ = 0;
  has_sent_ = true;
  shot->buffer->duration = format_.info.fps_n > 0 ? duration_of(1, format_.frame_rate()) : GST_CLOCK_TIME_NONE;
  if (!plays_recording() && !stamp(*shot)) return nullptr;
  if (std::exchange(is_lost_, false)) {
    GST_INFO_OBJECT(element(), "The device is back");
    GST_BUFFER_FLAG_SET(shot->buffer.get(), GST_BUFFER_FLAG_DISCONT);
  }
  return std::move(shot->buffer);
}

// False if it is too old to be sent.
bool CameraSource::stamp(Shot& shot) {
  const std::chrono::nanoseconds waited = std::chrono::steady_clock::now() - shot.time;
  const GstClockTime age = std::max<int64_t>(0, waited.count());
  const GstClockTime now = gst_element_get_current_running_time(element());
  const GstClockTime time = GST_CLOCK_TIME_IS_VALID(now) ? now - std::min(age, now) : now;
  // The base class does not interrupt a live source when it pauses. Running time stands still meanwhile, so a frame
  // that was taken then would seem older than the last one. Only a new start sets the time back further.
  const bool is_behind = last_time_ && time <= *last_time_ && *last_time_ - time < GST_SECOND;
  if (is_behind ||
      age > std::max<GstClockTime>(latency_of(kMostFramesBehind, format_.frame_rate()), 250 * GST_MSECOND)) {
    GST_DEBUG_OBJECT(element(), "Dropping a frame that has waited for %" GST_TIME_FORMAT, GST_TIME_ARGS(age));
    return false;
  }
  if (GST_CLOCK_TIME_IS_VALID(time)) last_time_ = time;
  shot.buffer->pts = time;
  return true;
}

// Without it, a muxer would hold up the sound until the camera is back.
void CameraSource::mark_gap() {
  const GstClockTime now = gst_element_get_current_running_time(element());
  if (!last_time_ || !GST_CLOCK_TIME_IS_VALID(now) || now <= *last_time_ + latency_of(2, format_.frame_rate())) return;
  const GstClockTime from = *last_time_ + latency_of(1, format_.frame_rate());
  last_time_ = now - latency_of(1, format_.frame_rate());
  gst_pad_push_event(GST_BASE_SRC_PAD(element()), gst_event_new_gap(from, now - from));
}

Ref<GstBuffer> CameraSource::frame_buffer(const View& view, Ref<GstBuffer> colour) const {
  if (!colour) return buffer_of(Frame{{view}});
  set_capture_time(colour.get(), view.stamp(Role::Texture).captured);
  GstMvdMeta* meta = add_meta(colour.get(), format_.info, 1, GST_MVD_TEXTURE);
  set_geometry(meta, 0, view.geometry);
  for (const Role role : kRoles) {
    gst_mvd_meta_set_repeat(meta, 0, to_api(role), view.stamp(role).repeat);
    if (role == Role::Texture || !view.has(role)) continue;
    const DepthMap& plane = role == Role::Depth ? view.depth : view.extras.at(role);
    const Ref<GstBuffer> picture = buffer_of(plane);
    const GstVideoInfo info = depth_info(plane.size(), plane.bits);
    set_capture_time(picture.get(), view.stamp(role).captured);
    gst_mvd_meta_set_picture(meta, 0, to_api(role), picture.get(), &info);
  }
  return colour;
}

int64_t CameraSource::unix_time_of(std::chrono::steady_clock::time_point time) {
  return g_get_real_time() * GST_USECOND - std::chrono::nanoseconds(std::chrono::steady_clock::now() - time).count();
}

}  // namespace mvd::gst
