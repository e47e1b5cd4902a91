// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/api/boundary.h"

#include <cstdio>

#include "common/base/advice.h"
#include "mvd_features.h"

namespace mvd::api {
namespace {

// Most advice is plain from the fault to someone who holds the arrays.
const char* words_for(Advice advice) {
  switch (advice) {
    case Advice::GiveIntegerDepth:
      return " Use the lossless codec, or round the depth to 16 bits.";
    case Advice::RegisterDepth:
      return " Give one, or use tune=depth.";
    default:
      return "";
  }
}

mvd_status status_of(Fault fault) {
  // In the order of Fault.
  constexpr std::array kStatuses = {MVD_ERROR_ARGUMENT,    MVD_ERROR_INPUT, MVD_ERROR_DAMAGED,
                                    MVD_ERROR_UNSUPPORTED, MVD_ERROR_LIMIT, MVD_ERROR_RESOURCE};
  return kStatuses[static_cast<size_t>(fault)];
}

}  // namespace

mvd_status report_exception(mvd_error* error) noexcept {
  const auto say = [error](mvd_status status, const char* before, const char* what, const char* after) {
    if (error) {
      error->status = status;
      std::snprintf(error->message, sizeof error->message, "%s%s%s", before, what, after);
    }
    return status;
  };
  try {
    throw;
  } catch (const Error& ours) {
    if (ours.fault() == Fault::Damaged) return say(MVD_ERROR_DAMAGED, "The data is damaged: ", ours.what(), ".");
    return say(status_of(ours.fault()), "", ours.what(), words_for(ours.cause().advice));
  } catch (const std::bad_alloc&) {
    return say(MVD_ERROR_MEMORY, "", "Out of memory. Use smaller pictures or fewer views.", "");
  } catch (const std::exception& other) {
    return say(MVD_ERROR_RESOURCE, "Internal error: ", other.what(), ". Please report it.");
  }
}

mvd_packet to_api(const Packet& packet) {
  // In the order of Carriage.
  constexpr std::array kCarriages = {"mvd", "h264", "h265"};
  return {packet.bytes.data(), packet.bytes.size(),    packet.key,
          packet.timing.pts,   packet.timing.duration, kCarriages[static_cast<size_t>(packet.carriage)]};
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
  return MVD_VERSION;
}
