// SPDX-License-Identifier: LGPL-2.1-or-later
// The element that changes each raw MVD buffer where it is, and leaves the caps as they are.
#pragma once

#include <gst/base/gstbasetransform.h>

#include "gst/element.h"
#include "gst/inspection.h"

namespace mvd::gst {

class InPlaceFilter : public Element {
 public:
  struct Settings {
    int threads = 0;
  };

  using Element::Element;
  static void override_methods(gpointer klass);

 protected:
  /// Throws Fault::Input for caps that it cannot work on.
  virtual void check(const RawFormat& format) const = 0;
  /// `buffer` is writable.
  virtual void change(GstBuffer* buffer) = 0;

  const RawFormat& format() const { return format_; }
  const Workers& workers() const { return *workers_; }

 private:
  bool start();
  bool set_caps(GstCaps* input, GstCaps* output);
  GstFlowReturn transform(GstBuffer* buffer);

  RawFormat format_;
  Inspector inspector_;
  PlanePool planes_;
  std::optional<Workers> workers_;
};

}  // namespace mvd::gst
