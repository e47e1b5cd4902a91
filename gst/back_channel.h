// SPDX-License-Identifier: LGPL-2.1-or-later
// Requests and answers between two processes, over TCP. Each is a 32-bit little-endian length and then its bytes.
#pragma once

#include <gio/gio.h>

#include <chrono>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

#include "common/base/bytes.h"

namespace mvd::gst {

struct ReleaseObject {
  void operator()(gpointer object) const { g_object_unref(object); }
};
template <class T>
using ObjectRef = std::unique_ptr<T, ReleaseObject>;

/// Serves one client at a time, on a thread of its own.
class BackChannelServer {
 public:
  /// Throws Fault::Resource if it cannot listen there.
  BackChannelServer(const std::string& address, int port, std::function<Bytes(ByteSpan)> answer);
  ~BackChannelServer();
  BackChannelServer(const BackChannelServer&) = delete;
  BackChannelServer& operator=(const BackChannelServer&) = delete;

 private:
  ObjectRef<GSocketListener> listener_{g_socket_listener_new()};
  ObjectRef<GCancellable> stop_{g_cancellable_new()};
  std::thread thread_;
};

/// Any thread may use it.
class BackChannelClient {
 public:
  BackChannelClient(std::string host, int port, std::chrono::milliseconds timeout)
      : host_(std::move(host)), port_(port), timeout_(timeout) {}

  /// Nothing if the answer does not come in time. After that it does not try again for ten times as long.
  std::optional<Bytes> ask(ByteSpan request);

 private:
  std::string host_;
  int port_;
  std::chrono::milliseconds timeout_;
  std::mutex mutex_;
  ObjectRef<GSocketConnection> connection_;
  std::chrono::steady_clock::time_point next_try_;
};

}  // namespace mvd::gst
