// SPDX-License-Identifier: LGPL-2.1-or-later
// A stream's encoder and decoder.
#include "values.h"

namespace mvd_python {

void bind_packets(py::module_& module) {
  using Encoder = Handle<mvd_encoder, mvd_encoder_free>;
  using Decoder = Handle<mvd_decoder, mvd_decoder_free>;
  py::class_<Encoder>(module, "Encoder", py::module_local())
      .def(py::init([](const Strings& options) { return make<Encoder>(mvd_encoder_new, list_of(options).data()); }))
      .def("configure",
           [](const Encoder& self, const Strings& options) {
             call_freely(mvd_encoder_configure, self.get(), list_of(options).data());
           })
      .def("send",
           [](const Encoder& self, const Frame* frame, bool key) {
             call_freely(mvd_encoder_send, self.get(), frame ? frame->get() : nullptr, int{key});
             py::list packets;
             for (mvd_packet packet; mvd_encoder_receive(self.get(), &packet);) {
               packets.append(py::make_tuple(py::bytes(reinterpret_cast<const char*>(packet.bytes), packet.size),
                                             packet.key != 0, packet.pts_ns, packet.carriage));
             }
             return packets;
           })
      .def("take_notes", take_notes<mvd_encoder_take_notes, Encoder>);
  py::class_<Decoder>(module, "Decoder", py::module_local())
      .def(py::init([](const Strings& options) { return make<Decoder>(mvd_decoder_new, list_of(options).data()); }))
      .def("send",
           [](const Decoder& self, const std::optional<std::string>& packet) {
             // Damage is a note too, and decoding goes on.
             const auto send = [&](mvd_error* error) {
               const mvd_status status =
                   mvd_decoder_send(self.get(), packet ? reinterpret_cast<const uint8_t*>(packet->data()) : nullptr,
                                    packet ? packet->size() : 0, error);
               return status == MVD_ERROR_DAMAGED ? MVD_OK : status;
             };
             call_freely(send);
             py::list frames;
             mvd_frame_state state{};
             while (mvd_frame* frame = mvd_decoder_receive(self.get(), &state, nullptr)) {
               int64_t pts = 0;
               int64_t duration = 0;
               mvd_frame_get_timing(frame, &pts, &duration);
               frames.append(py::make_tuple(Frame(frame), static_cast<int>(state), pts));
             }
             return frames;
           })
      .def("wants_key", [](const Decoder& self) { return mvd_decoder_wants_key(self.get()) != 0; })
      .def("take_notes", take_notes<mvd_decoder_take_notes, Decoder>);
}

}  // namespace mvd_python
