// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/silhouette/silhouette.h"

namespace mvd::silhouette {

const OptionList& Options::declared() {
  static const OptionList kOptions = {
      number_option("qp", "Quantiser of the depth (lower is better)", &Options::qp, 0, kMaxQp),
      number_option("objects", "Most silhouettes that a layer splits each object into (0 = automatic)",
                    &Options::objects, 0, kMostSplits),
      number_option("layers", "Layers of silhouettes; the residual is one more (0 = automatic)", &Options::layers, 0,
                    kMostLayers),
  };
  return kOptions;
}

}  // namespace mvd::silhouette
