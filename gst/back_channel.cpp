// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/back_channel.h"

#include <netinet/in.h>
#include <netinet/tcp.h>

namespace mvd::gst {
namespace {

constexpr size_t kLongestRequest = 64;
// A whole bit plane of the largest picture.
constexpr size_t kLongestAnswer = 4 << 20;

// One end of a connection, for which every wait ends at a deadline or when cancelled.
class Wire {
 public:
  /// `deadline` is on GLib's monotonic clock.
  Wire(GSocketConnection* connection, gint64 deadline, GCancellable* stop)
      : socket_(g_socket_connection_get_socket(connection)), deadline_(deadline), stop_(stop) {
    g_socket_set_option(socket_, IPPROTO_TCP, TCP_NODELAY, 1, nullptr);
  }

  bool send(ByteSpan message) const {
    ByteWriter out;
    out.word32(message.size());
    out.raw(message);
    Bytes bytes = out.take();
    return transfer(bytes, G_IO_OUT);
  }

  std::optional<Bytes> receive(size_t longest) const {
    Bytes bytes(sizeof(uint32_t));
    if (!transfer(bytes, G_IO_IN)) return std::nullopt;
    const size_t length = ByteReader(bytes).word32();
    if (length > longest) return std::nullopt;
    bytes.resize(length);
    return transfer(bytes, G_IO_IN) ? std::optional(bytes) : std::nullopt;
  }

 private:
  bool transfer(std::span<uint8_t> bytes, GIOCondition way) const {
    while (!bytes.empty()) {
      const gint64 left = std::max<gint64>(0, deadline_ - g_get_monotonic_time());
      if (!g_socket_condition_timed_wait(socket_, way, left, stop_, nullptr)) return false;
      auto* data = reinterpret_cast<gchar*>(bytes.data());
      const gssize done = way == G_IO_IN
                              ? g_socket_receive_with_blocking(socket_, data, bytes.size(), FALSE, stop_, nullptr)
                              : g_socket_send_with_blocking(socket_, data, bytes.size(), FALSE, stop_, nullptr);
      if (done <= 0) return false;
      bytes = bytes.subspan(done);
    }
    return true;
  }

  GSocket* socket_;
  gint64 deadline_;
  GCancellable* stop_;
};

// A client that has gone silent makes way for the next. One that is still there connects again.
void serve(GSocketConnection* connection, GCancellable* stop, const std::function<Bytes(ByteSpan)>& answer) {
  constexpr gint64 kLongestSilence = 30 * G_TIME_SPAN_SECOND;
  for (;;) {
    const Wire wire(connection, g_get_monotonic_time() + kLongestSilence, stop);
    const std::optional<Bytes> request = wire.receive(kLongestRequest);
    if (!request || !wire.send(answer(*request))) return;
  }
}

}  // namespace

BackChannelServer::BackChannelServer(const std::string& address, int port, std::function<Bytes(ByteSpan)> answer) {
  const ObjectRef<GSocketAddress> place(g_inet_socket_address_new_from_string(address.c_str(), port));
  require(place && g_socket_listener_add_address(listener_.get(), place.get(), G_SOCKET_TYPE_STREAM,
                                                 G_SOCKET_PROTOCOL_TCP, nullptr, nullptr, nullptr),
          Fault::Resource, "Cannot listen on ", address, " port ", port,
          ". Give a free feedback-port, and a numeric feedback-host of this machine.");
  thread_ = std::thread([this, answer = std::move(answer)] {
    while (!g_cancellable_is_cancelled(stop_.get())) {
      const ObjectRef<GSocketConnection> connection(
          g_socket_listener_accept(listener_.get(), nullptr, stop_.get(), nullptr));
      if (connection) serve(connection.get(), stop_.get(), answer);
    }
  });
}

BackChannelServer::~BackChannelServer() {
  g_cancellable_cancel(stop_.get());
  thread_.join();
  g_socket_listener_close(listener_.get());
}

std::optional<Bytes> BackChannelClient::ask(ByteSpan request) {
  constexpr int kRestInTimeouts = 10;
  const std::lock_guard lock(mutex_);
  if (std::chrono::steady_clock::now() < next_try_) return std::nullopt;
  const gint64 deadline = g_get_monotonic_time() + std::chrono::microseconds(timeout_).count();
  // A connection that has lain idle may have been closed by the server.
  for (int tries = connection_ ? 2 : 1; tries > 0 && g_get_monotonic_time() < deadline; --tries) {
    if (!connection_) {
      const ObjectRef<GSocketClient> client(g_socket_client_new());
      g_socket_client_set_enable_proxy(client.get(), FALSE);
      g_socket_client_set_timeout(client.get(), std::chrono::ceil<std::chrono::seconds>(timeout_).count());
      connection_.reset(g_socket_client_connect_to_host(client.get(), host_.c_str(), port_, nullptr, nullptr));
      if (!connection_) break;
      g_socket_set_timeout(g_socket_connection_get_socket(connection_.get()), 0);
    }
    const Wire wire(connection_.get(), deadline, nullptr);
    if (auto answer = wire.send(request) ? wire.receive(kLongestAnswer) : std::nullopt) return answer;
    connection_.reset();
  }
  next_try_ = std::chrono::steady_clock::now() + kRestInTimeouts * timeout_;
  return std::nullopt;
}

}  // namespace mvd::gst
