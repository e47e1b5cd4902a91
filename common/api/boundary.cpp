// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/api/boundary.h"

#include <cstdio>

#include "common/base/advice.h"
#include "common/base/c_geometry.h"
#include "mvd_features.h"

namespace mvd::api {
namespace {

// Most advice is plain from the fault to someone who holds the arrays.
const char* hint_for(Advice advice) {
  switch (advice) {
    case Advice::GiveIntegerDepth:
      return " Use the lossless codec, or round the depth to 16 bits.";
    case Advice::RegisterDepth:
      return " Give one, or use tune=depth.";
    default:
      return "";
  }
}

const char* code_of(Advice advice) {
  switch (advice) {
    case Advice::UseFullBuild:
      return "not-in-this-build";
    case Advice::UseOrdinaryPlayer:
      return "plain-video";
    case Advice::CorrectOption:
      return "bad-option";
    case Advice::GiveIntrinsics:
      return "no-intrinsics";
    default:
      return "";
  }
}

// mvd_error was released with no room for a code, so that lies at the end of its message's buffer.
constexpr size_t kCodeBytes = 32;
constexpr size_t kMessageBytes = sizeof mvd_error::message - kCodeBytes;

mvd_status status_of(Fault fault) {
  switch (fault) {
    case Fault::Settings:
      return MVD_ERROR_ARGUMENT;
    case Fault::Input:
      return MVD_ERROR_INPUT;
    case Fault::Damaged:
      return MVD_ERROR_DAMAGED;
    case Fault::Unsupported:
      return MVD_ERROR_UNSUPPORTED;
    case Fault::Limit:
      return MVD_ERROR_LIMIT;
    case Fault::Resource:
      break;
  }
  return MVD_ERROR_RESOURCE;
}

const char* nick_of(Carriage carriage) {
  return carriage == Carriage::None ? "mvd" : carriage == Carriage::H264 ? "h264" : "h265";
}

}  // namespace

mvd_status report_exception(mvd_error* error) noexcept {
  const auto say = [error](mvd_status status, const char* before, const char* what, const char* after,
                           const char* code = "") {
    if (error) {
      error->status = status;
      std::snprintf(error->message, kMessageBytes, "%s%s%s", before, what, after);
      std::snprintf(error->message + kMessageBytes, kCodeBytes, "%s", code);
    }
    return status;
  };
  try {
    throw;
  } catch (const Error& ours) {
    if (ours.fault() == Fault::Damaged)
      return say(MVD_ERROR_DAMAGED, "The data is damaged: ", ours.what(), ".", "damaged");
    return say(status_of(ours.fault()), "", ours.what(), hint_for(ours.cause().advice), code_of(ours.cause().advice));
  } catch (const std::bad_alloc&) {
    return say(MVD_ERROR_MEMORY, "", "Out of memory. Use smaller pictures or fewer views.", "");
  } catch (const std::exception& other) {
    return say(MVD_ERROR_RESOURCE, "Internal error: ", other.what(), ". Please report it.");
  }
}

mvd_frame* new_frame(DecodedFrame decoded) {
  return new mvd_frame{std::move(decoded.frame), true, std::move(decoded.description), decoded.bound};
}

mvd_camera to_api(const Camera& camera) {
  auto c = camera_to_c<mvd_camera>(camera);
  c.fisheye = camera.intrinsics && camera.intrinsics->model == LensModel::Fisheye;
  return c;
}

Camera from_api(const mvd_camera& c) {
  const Camera camera = camera_from_c(c, c.fisheye != 0);
  validate(camera, Fault::Settings);
  return camera;
}

void report(const std::vector<Note>& notes, mvd_note_callback callback, void* user) {
  for (const Note& note : notes) {
    const mvd_note c = {note.code.name, note.text.c_str(), note.advice.c_str()};
    if (callback) callback(user, &c);
  }
}

void report(const Statistics& statistics, mvd_counter_callback callback, void* user) {
  for (const auto& [name, value] : statistics) {
    if (callback) callback(user, name.c_str(), value);
  }
}

mvd_packet to_api(const Packet& packet) {
  return {packet.bytes.data(), packet.bytes.size(),    packet.key,
          packet.timing.pts,   packet.timing.duration, nick_of(packet.carriage)};
}

GivenOptions::GivenOptions(mvd_options options) {
  for (; options && *options; ++options) {
    const std::string_view option = *options;
    const size_t sign = option.find('=');
    require(sign != option.npos, Fault::Settings, "The option \"", option, "\" has no value. Write name=value.");
    std::string name(option.substr(0, sign));
    std::ranges::replace(name, '_', '-');
    left_[name] = option.substr(sign + 1);
  }
}

std::optional<std::string> GivenOptions::take(const std::string& name) {
  auto node = left_.extract(name);
  return node ? std::optional(std::move(node.mapped())) : std::nullopt;
}

OptionValues GivenOptions::rest(const OptionList& known, OptionValues values) const {
  for (const auto& [name, written] : left_) values.parse(known, name, written);
  return values;
}

}  // namespace mvd::api

const char* mvd_version() {
  static_assert(MVD_BUILT_VERSION == MVD_VERSION_MAJOR * 1000000 + MVD_VERSION_MINOR * 1000 + MVD_VERSION_PATCH,
                "the header's version must be meson.build's");
  return MVD_VERSION;
}

const char* mvd_error_code(const mvd_error* error) {
  return error && error->status != MVD_OK ? error->message + mvd::api::kMessageBytes : "";
}
