// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

namespace mvd {

/// How much time to spend: live use, a middle way, or archives.
enum class SpeedPreset { Fast, Medium, Best };

}  // namespace mvd
