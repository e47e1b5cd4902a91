// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/warpstack/unstacking.h"

#include "common/codecs/warpstack/parameters.h"

namespace mvd::warpstack {

void unstack_views(const StackGeometry& geometry, const Stack& stack, bool codes_reference, History& history,
                   const ViewCoder& code) {
  const int count = static_cast<int>(stack.size());
  const int reference = reference_of(stack.size());
  std::vector<Texture>& views = history.views;
  views.resize(count);
  const auto finish = [&](int view, const FinishedView* neighbour) {
    const int unwarped = neighbour ? neighbour->view : reference;
    const ViewReferences references = {
        geometry.unstack(view, stack[view], neighbour), view == reference ? Texture{} : views[unwarped],
        Projection(geometry.camera(view), geometry.camera(unwarped)), views[view], std::abs(view - reference)};
    views[view] = code(view, references);
    return FinishedView{view, views[view], references.unstacked.depth};
  };
  views[reference] = codes_reference ? finish(reference, nullptr).texture : stack[reference];
  for (const int end : {0, count - 1}) {
    std::optional<FinishedView> neighbour;
    for (int view = end; view != reference; view += view < reference ? 1 : -1)
      neighbour = finish(view, neighbour ? &*neighbour : nullptr);
  }
}

}  // namespace mvd::warpstack
