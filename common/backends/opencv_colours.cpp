// SPDX-License-Identifier: LGPL-2.1-or-later
#include <opencv2/imgproc.hpp>

#include "common/backends/factories.h"
#include "common/synth/colorizer.h"

namespace mvd {

ColourTable opencv_colour_table(Colormap colormap) {
  static_assert(int(Colormap::Turbo) == 0 && int(Colormap::Viridis) == 1 && int(Colormap::Inferno) == 2);
  constexpr std::array kMaps = {cv::COLORMAP_TURBO, cv::COLORMAP_VIRIDIS, cv::COLORMAP_INFERNO};
  ColourTable table{};
  cv::Mat1b ramp(1, static_cast<int>(table.size()));
  for (int grey = 0; grey < ramp.cols; ++grey) ramp(grey) = static_cast<uint8_t>(grey);
  cv::Mat3b colours;
  cv::applyColorMap(ramp, colours, kMaps.at(static_cast<size_t>(colormap)));
  for (int grey = 0; grey < ramp.cols; ++grey) table[grey] = {colours(grey)[2], colours(grey)[1], colours(grey)[0]};
  return table;
}

}  // namespace mvd
