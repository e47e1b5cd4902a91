// SPDX-License-Identifier: LGPL-2.1-or-later
// The vector arithmetic of context_network.h. Sums wrap, so that no input can make them undefined.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <new>
#include <vector>

namespace mvd {

/// Every count that a kernel takes is a multiple of this.
inline constexpr int kNetworkLanes = 16;
/// A product with a weight of weigh() drops this many of the weight's bits first, and so does a step of adjust().
inline constexpr int kSpareWeightBits = 8;
/// A hidden unit's sum loses this many bits, and is then cut to the range from 0 to kLargestActivation.
inline constexpr int kActivationShift = 16;
inline constexpr int kLargestActivation = 2047;

/// Weight vectors that are added up before use. Each learns at its own rate.
using WeightSets = std::array<int32_t*, 3>;
using WeightSteps = std::array<int32_t, 3>;

/// A slot holds what has followed one context. From its top: 16 bits of correction, which follows how far the mixed
/// logit fell short; 13 bits of the chance of a yes; and 3 bits that are about the logarithm of its uses.
inline constexpr int32_t kFreshSlot = 0x8000;

/// The kNetworkLanes slots that a question reads, and their values as it read them.
struct Slots {
  int32_t* table;
  const int32_t* places;
  int32_t* values;
};

struct NetworkKernels {
  /// Reads the slots, and makes inputs of them: first all their logits, and then all their corrections.
  void (*read_slots)(const Slots& slots, int32_t* inputs);
  /// Writes them back, with an answer learnt. `error` is the answer less its chance, and `dither` any random bits.
  void (*update_slots)(const Slots& slots, int32_t error, uint32_t dither);
  int32_t (*weigh)(const WeightSets& sets, const int32_t* inputs, int count);
  /// Adds each input times its set's step to the weights.
  void (*adjust)(const WeightSets& sets, const int32_t* inputs, int count, const WeightSteps& steps);
  /// Adds each weight times `error` to the gradient of its input.
  void (*backpropagate)(const WeightSets& sets, int count, int32_t error, int32_t* gradients);
  /// A layer of rectified linear units. `weights` runs over pairs of features, then units, then the pair.
  void (*activate)(const int16_t* weights, const int16_t* features, int feature_count, int32_t* units, int unit_count);
  /// Moves the weights of the active units by their gradients times `rate`, and clears the gradients.
  void (*train)(int16_t* weights, const int16_t* features, int feature_count, const int32_t* units, int32_t* gradients,
                int unit_count, int rate);
};

const NetworkKernels& network_kernels();
const NetworkKernels& plain_network_kernels();

/// Keeps vectors from straddling cache lines.
template <class T>
struct LineAllocator {
  using value_type = T;
  static constexpr std::align_val_t kLine{64};

  T* allocate(size_t count) { return static_cast<T*>(::operator new(count * sizeof(T), kLine)); }
  void deallocate(T* memory, size_t /*count*/) { ::operator delete(memory, kLine); }
  bool operator==(const LineAllocator&) const = default;
};

template <class T>
using LineVector = std::vector<T, LineAllocator<T>>;

}  // namespace mvd
