// SPDX-License-Identifier: LGPL-2.1-or-later
// What the encoder and the decoder agree on about a group of frames.
#pragma once

#include "common/codecs/wynerziv/wynerziv.h"

namespace mvd::wynerziv {

/// The first byte of each unit. In the coded medium, all views of a frame are Wyner-Ziv coded, or none. Only depth has
/// light intra frames.
enum class FrameKind : uint8_t { Intra = 0, WynerZiv = 1, LightIntra = 2 };

/// How a wave reaches the decoder.
enum class Delivery : uint8_t { Plain = 0, Syndromes = 1, OnRequest = 2 };
inline constexpr int kDeliveries = 3;

inline UnitType unit_type_of(Medium medium) {
  return medium == Medium::Depth ? UnitType::Depth : UnitType::Texture;
}

inline Size size_of(Medium medium, const ViewLayout& view) {
  return medium == Medium::Depth ? view.depth : view.texture;
}

/// Calls visit(frame, before, after) for the frames between `first` and `last`: the middle one, and then each half.
template <class Visit>
void for_each_between(int first, int last, Visit visit) {
  if (last - first < 2) return;
  const int middle = (first + last) / 2;
  visit(middle, first, last);
  for_each_between(first, middle, visit);
  for_each_between(middle, last, visit);
}

}  // namespace mvd::wynerziv
