// SPDX-License-Identifier: LGPL-2.1-or-later
// The user's own data. Names are bytes, since those of files need not be UTF-8.
#include "values.h"

namespace mvd_python {
namespace {

// The kind, the name, the type, the number and the bytes.
using GivenRecord = std::tuple<int, std::string, std::string, int64_t, std::string_view>;

mvd_data data_of(const GivenRecord& record) {
  const auto& [kind, name, type, number, bytes] = record;
  return {kind, name.c_str(), type.c_str(), number, reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size()};
}

template <class Function, class... Arguments>
py::list records_from(Function function, Arguments... arguments) {
  using Kept = std::vector<std::tuple<std::string, std::string, int64_t, std::string>>;
  Kept kept;
  const mvd_data_callback keep = [](void* user, const mvd_data* data) {
    static_cast<Kept*>(user)->emplace_back(data->name, data->type, data->number,
                                           std::string(data->bytes, data->bytes + data->size));
  };
  call_freely(function, arguments..., keep, &kept);
  py::list records;
  for (const auto& [name, type, number, bytes] : kept) {
    records.append(py::make_tuple(py::bytes(name), py::bytes(type), number, py::bytes(bytes)));
  }
  return records;
}

}  // namespace

void bind_data(py::module_& module) {
  module.def("add_data", [](const Writer& writer, const GivenRecord& record) {
    const mvd_data data = data_of(record);
    call_freely(mvd_writer_add_data, writer.get(), &data);
  });
  module.def("write_with_data",
             [](const Writer& writer, const Frame& frame, const std::vector<GivenRecord>& records, bool is_last) {
               std::vector<mvd_data> data;
               std::ranges::transform(records, std::back_inserter(data), data_of);
               call_freely(mvd_writer_write_with_data, writer.get(), frame.get(), data.data(), data.size(), is_last);
             });
  module.def(
      "copy_color",
      [](const Writer& writer, const Reader& reader) {
        call_freely(mvd_writer_copy_color, writer.get(), reader.get());
      },
      py::keep_alive<1, 2>());
  module.def("copied_frames", [](const Writer& writer) {
    uint64_t count = 0;
    const mvd_counter_callback keep = [](void* user, const char* name, uint64_t value) {
      if (std::string_view(name) == "copied-frames") *static_cast<uint64_t*>(user) = value;
    };
    mvd_writer_statistics(writer.get(), keep, &count);
    return count;
  });
  module.def("copy_sound",
             [](const std::string& recording, const std::string& source, const std::string& out, bool cuts) {
               int tracks = 0;
               call_freely(mvd_copy_sound, recording.c_str(), source.c_str(), out.c_str(), cuts, &tracks);
               return tracks;
             });
  module.def("frame_data", [](const Reader& reader, int64_t index, int kind) {
    return records_from(mvd_reader_frame_data, reader.get(), index, kind);
  });
  module.def("read_chunk", [](const Reader& reader, size_t channel, size_t chunk) {
    return records_from(mvd_reader_read_chunk, reader.get(), channel, chunk);
  });
  module.def("channels", [](const Reader& reader) {
    // Their names live as long as the reader.
    std::vector<mvd_channel> kept;
    const auto keep = [](void* user, const mvd_channel* channel) {
      static_cast<std::vector<mvd_channel>*>(user)->push_back(*channel);
    };
    call_freely(mvd_reader_channels, reader.get(), +keep, &kept);
    py::list channels;
    for (const mvd_channel& each : kept) {
      channels.append(
          py::make_tuple(each.kind, py::bytes(each.name), py::bytes(each.type), each.records, each.size, each.chunks));
    }
    return channels;
  });
}

}  // namespace mvd_python
