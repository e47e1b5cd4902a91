// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/codecs/wynerziv/side_information.h"

#include "common/codecs/wynerziv/block_motion.h"
#include "common/codecs/wynerziv/float_planes.h"
#include "common/codecs/wynerziv/optical_flow.h"

namespace mvd::wynerziv {
namespace {

class Mover {
 public:
  Mover(const Neighbourhood& near, SpeedPreset preset)
      : near_(near), size_(near.own[0][0].size()), warps_(preset == SpeedPreset::Fast ? 1 : 3) {
    const int shrink = preset == SpeedPreset::Best ? 1 : 2;
    flow_size_ = {divide_up(size_.width, shrink), divide_up(size_.height, shrink)};
  }

  Moved move(SideInfo method, const Workers& workers) const {
    // Motion between the own pictures spans the whole interval, and each of them takes its part.
    const std::array steps = {-near_.share, 1 - near_.share};
    const Match own = {near_.own[0][0], steps[0], near_.own[1][0], steps[1]};
    if (method == SideInfo::Obmc || method == SideInfo::KeyFlow) {
      const bool blocks = method == SideInfo::Obmc;
      const Motion motion = blocks ? block_motion(own) : flow({own});
      return {compensate(0, motion, steps[0], blocks), compensate(1, motion, steps[1], blocks)};
    }
    const auto guide_match = [&](int side, float step) {
      return Match{resized(near_.guide_now, size_), 0, resized(near_.guide[side], size_), step};
    };
    Moved result;
    workers.for_each(2, [&](int side) {
      if (method == SideInfo::Joint) {
        result[side] = compensate(side, flow({guide_match(side, steps[side]), own}), steps[side], false);
      } else {
        const bool blocks = method == SideInfo::Block;
        result[side] =
            compensate(side, blocks ? block_motion(guide_match(side, 1)) : flow({guide_match(side, 1)}), 1, blocks);
      }
    });
    return result;
  }

 private:
  Motion flow(std::vector<Match> matches) const {
    for (Match& match : matches) {
      match.first = resized(match.first, flow_size_);
      match.second = resized(match.second, flow_size_);
    }
    return optical_flow(matches, warps_);
  }

  std::vector<Plane<float>> compensate(int side, const Motion& motion, float step, bool blocks) const {
    std::vector<Plane<float>> components;
    for (const Plane<float>& picture : near_.own[side]) {
      const int shrink = components.empty() ? 1 : 2;
      if (blocks) {
        components.push_back(
            compensate_overlapped(picture, motion, step / static_cast<float>(shrink), kMotionBlockSide / shrink));
        continue;
      }
      const float scale = static_cast<float>(picture.width()) / static_cast<float>(flow_size_.width);
      components.push_back(
          moved(picture, resized(motion.x, picture.size()), resized(motion.y, picture.size()), step * scale));
    }
    return components;
  }

  const Neighbourhood& near_;
  Size size_;
  Size flow_size_;
  int warps_;
};

}  // namespace

std::vector<Moved> side_information(const Neighbourhood& near, std::vector<SideInfo> methods, SpeedPreset preset,
                                    const Workers& workers) {
  if (near.guide_now.empty()) std::erase_if(methods, needs_guide);
  const Mover mover(near, preset);
  std::vector<Moved> guesses(methods.size());
  workers.for_each(static_cast<int>(methods.size()), [&](int i) { guesses[i] = mover.move(methods[i], workers); });
  return guesses;
}

}  // namespace mvd::wynerziv
