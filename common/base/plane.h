// SPDX-License-Identifier: LGPL-2.1-or-later
// Rectangles of samples: PlaneView borrows them, Plane shares their ownership.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <type_traits>

#include "common/base/plane_pool.h"

namespace mvd {

struct Size {
  int width = 0;
  int height = 0;

  int64_t area() const { return int64_t{width} * height; }
  bool empty() const { return width == 0 || height == 0; }
  bool operator==(const Size&) const = default;
};

constexpr int divide_up(int value, int divisor) {
  return (value + divisor - 1) / divisor;
}

template <class T>
class PlaneView {
 public:
  PlaneView() = default;
  /// `stride` counts samples, not bytes.
  PlaneView(T* data, Size size, ptrdiff_t stride) : data_(data), size_(size), stride_(stride) {}
  template <class U>
  requires std::is_same_v<const U, T> PlaneView(const PlaneView<U>& other)
      : PlaneView(other.row(0), other.size(), other.stride()) {}

  Size size() const { return size_; }
  int width() const { return size_.width; }
  int height() const { return size_.height; }
  ptrdiff_t stride() const { return stride_; }
  bool empty() const { return size_.empty(); }
  bool contains(int x, int y) const { return x >= 0 && y >= 0 && x < width() && y < height(); }

  T* row(int y) const { return data_ + y * stride_; }
  T& at(int x, int y) const { return row(y)[x]; }
  /// The nearest sample inside the plane.
  T& clamped(int x, int y) const { return at(std::clamp(x, 0, width() - 1), std::clamp(y, 0, height() - 1)); }
  PlaneView window(int x, int y, Size size) const { return {row(y) + x, size, stride_}; }

  void fill(T value) const {
    for (int y = 0; y < height(); ++y) std::fill_n(row(y), width(), value);
  }

 private:
  T* data_ = nullptr;
  Size size_;
  ptrdiff_t stride_ = 0;
};

/// Copying a Plane shares its samples. A `Plane<const T>` never changes, so it can be kept and handed on freely.
template <class T>
class Plane : public PlaneView<T> {
 public:
  Plane() = default;
  /// Zeroed samples.
  explicit Plane(Size size) : Plane(size, Unfilled{}) {
    std::uninitialized_value_construct(this->row(0), this->row(size.height));
  }
  Plane(Size size, T value) : Plane(uninitialised(size)) { this->fill(value); }
  /// Samples that live as long as `owner` does.
  Plane(PlaneView<T> samples, std::shared_ptr<const void> owner) : PlaneView<T>(samples), owner_(std::move(owner)) {}
  template <class U>
  requires std::is_same_v<const U, T> Plane(const Plane<U>& other) : PlaneView<T>(other), owner_(other.owner()) {}

  /// For callers that write every sample. Row padding is zeroed, so that no stale memory travels with the plane.
  static Plane uninitialised(Size size) {
    Plane plane(size, Unfilled{});
    std::uninitialized_default_construct(plane.row(0), plane.row(size.height));
    for (int y = 0; y < size.height; ++y) std::fill(plane.row(y) + size.width, plane.row(y + 1), T{});
    return plane;
  }

  const std::shared_ptr<const void>& owner() const { return owner_; }
  /// The top-left part, sharing the samples.
  Plane cropped(Size size) const { return {this->window(0, 0, size), owner_}; }

 private:
  struct Unfilled {};

  Plane(Size size, Unfilled /*tag*/) {
    static_assert(std::is_trivially_destructible_v<T> && alignof(T) <= alignof(std::max_align_t));
    std::shared_ptr<void> samples = allocate_samples(stride_for(size) * size.height * sizeof(T));
    static_cast<PlaneView<T>&>(*this) = {static_cast<T*>(samples.get()), size, stride_for(size)};
    owner_ = std::move(samples);
  }

  // Rows start on multiples of four bytes, as GStreamer's do by default, so that planes leave without a copy.
  static ptrdiff_t stride_for(Size size) {
    constexpr int kSamplesPerWord = sizeof(T) < 4 ? 4 / static_cast<int>(sizeof(T)) : 1;
    return ptrdiff_t{divide_up(size.width, kSamplesPerWord)} * kSamplesPerWord;
  }

  std::shared_ptr<const void> owner_;
};

/// Copies the samples of `from` into `to`, which is at least as large, converting their type.
template <class From, class To>
void copy_samples(const PlaneView<From>& from, const PlaneView<To>& to) {
  for (int y = 0; y < from.height(); ++y) std::copy_n(from.row(y), from.width(), to.row(y));
}

/// A copy of `from`, grown to `size` by repeating its last column and row.
template <class T>
Plane<std::remove_const_t<T>> extended(const PlaneView<T>& from, Size size) {
  auto to = Plane<std::remove_const_t<T>>::uninitialised(size);
  for (int y = 0; y < size.height; ++y) {
    const T* row = from.row(std::min(y, from.height() - 1));
    std::fill(std::copy_n(row, from.width(), to.row(y)), to.row(y) + size.width, row[from.width() - 1]);
  }
  return to;
}

template <class T>
Plane<std::remove_const_t<T>> clone(const PlaneView<T>& from) {
  return extended(from, from.size());
}

}  // namespace mvd
