#include "common/codecs/stream_encoder.h"

#include "common/codecs/byte_counts.h"
#include "common/stream/geometry_unit.h"
#include "common/texture/hevc_encoder.h"
#include "common/texture/preview.h"

namespace mvd {
namespace {

template <class T>
void append(std::vector<T>& to, std::vector<T> more) {
  to.insert(to.end(), std::make_move_iterator(more.begin()), std::make_move_iterator(more.end()));
}

}  // namespace

void check_needs(const Codec& codec, bool has_texture, bool has_depth) {
  require(has_depth || codec.needs == Needs::Texture, Fault::Input, "The input is colour with no depth, and ",
          codec.encoder_element,
          " codes depth. Give it GRAY16_LE or GRAY8 depth, or join colour and depth with mvdmux.");
  require(has_texture || codec.needs == Needs::Depth, Fault::Input, "The input has no texture, which ",
          codec.encoder_element, " needs. Join colour to it with mvdmux, or use depthedgeenc for depth alone.");
}

// A run of frames with one layout and one description.
class StreamEncoder::Session {
 public:
  Session(StreamEncoder& owner, Layout input_layout)
      : layout(std::move(input_layout)), owner_(owner), workers_(owner.settings_.threads) {
    const StreamFormat& format = owner.format_;
    check_limits(layout);
    check_needs(owner.codec_, layout.has_texture(), layout.has_depth());
    encoder = owner.codec_.make_encoder(
        {owner.settings_, layout, format.frame_rate, format.pixel_aspect, workers_, owner.statistics_});
    traits = encoder->traits();
    if (!traits.structure.own_texture) open_textures();
    description_ = {format.frame_rate,    format.pixel_aspect, owner.codec_.id,
                    owner.codec_.version, traits.structure,    traits.decoded_layout.value_or(layout),
                    traits.parameters};

    const PictureCodec base = traits.structure.base_picture;
    const PictureCodec carrier = base == PictureCodec::None ? PictureCodec::H264 : base;
    if (format.carry_in(carrier)) carriage_ = carrier;
    if (carriage_ != base && carriage_ != Carriage::None) preview_ = std::make_unique<PreviewEncoder>(description_);
  }

  std::vector<Packet> encode(const Frame& frame, Timing timing, bool force_key) {
    const bool key = force_key || since_key_ == 0 || since_key_ >= owner_.settings_.key_interval;
    since_key_ = key ? 1 : since_key_ + 1;
    Waiting& waiting = waiting_[frame.id] = {timing, key, geometry_of(frame)};
    if (preview_) waiting.shown = frame.views[0];

    EncoderInput input{frame, key};
    const int qp = encoder->choose_texture_qp(key).value_or(owner_.settings_.texture_qp);
    const int pictures = static_cast<int>(textures_.size());
    waiting.pictures.resize(pictures);
    std::vector<CodedFrame> coded;
    if (traits.structure.depth_needs_texture) {
      input.decoded_textures.resize(frame.views.size());
      workers_.for_each(pictures, [&](int i) { waiting.pictures[i] = encode_texture(textures_[i], input, qp); });
      coded = encoder->encode(input);
    } else {
      workers_.for_each(pictures + 1, [&](int i) {
        if (i < pictures) {
          waiting.pictures[i] = encode_texture(textures_[i], input, qp);
        } else {
          coded = encoder->encode(input);
        }
      });
    }
    return assemble(std::move(coded));
  }

  std::vector<Packet> drain() { return assemble(encoder->drain()); }

  const Layout layout;
  EncoderTraits traits;

 private:
  struct TextureCoder {
    int view;
    std::unique_ptr<PictureEncoder> encoder;
    std::unique_ptr<PictureDecoder> decoder;
  };

  // What is kept of a frame until the codec gives its units.
  struct Waiting {
    Timing timing;
    bool key = false;
    std::vector<ViewGeometry> geometry;
    std::vector<Unit> pictures;
    View shown;
  };

  void open_textures() {
    for (int view = 0; view < static_cast<int>(layout.views.size()); ++view) {
      const ViewLayout& shape = layout.views[view];
      if (shape.texture.empty()) continue;
      const PictureFormat format{shape.texture, shape.colorimetry, owner_.format_.frame_rate,
                                 owner_.format_.pixel_aspect};
      textures_.push_back({view, make_h264_encoder(format, owner_.settings_.preset)});
      if (traits.structure.depth_needs_texture) {
        textures_.back().decoder =
            std::make_unique<PictureDecoder>(PictureCodec::H264, PictureDecoder::Options{.motion = true});
      }
      if (view == 0) traits.structure.base_picture = PictureCodec::H264;
    }
  }

  static Unit encode_texture(TextureCoder& coder, EncoderInput& input, int qp) {
    const Texture& texture = input.frame.views[coder.view].texture;
    Unit unit{coder.view == 0 ? UnitType::BasePicture : UnitType::Picture, coder.view, 0,
              coder.encoder->encode(texture, qp, input.key)};
    if (coder.decoder) input.decoded_textures[coder.view] = coder.decoder->decode_now(unit.payload, texture.size());
    return unit;
  }

  AccessUnit access_unit_of(Waiting& waiting, std::vector<Unit> units) {
    AccessUnit unit{waiting.key, number_++};
    unit.set_timing(waiting.timing, description_.frame_rate);
    if (waiting.key) {
      unit.units.push_back(write_description(description_));
      sent_geometry_ = plain_geometry(description_.layout);
    }
    if (waiting.geometry != sent_geometry_) {
      unit.units.push_back(write_geometry(waiting.geometry));
      sent_geometry_ = waiting.geometry;
    }
    append(unit.units, std::move(waiting.pictures));
    append(unit.units, std::move(units));
    return unit;
  }

  Size outer_size() const {
    if (preview_) return preview_->size();
    const ViewLayout& view = description_.layout.views[0];
    if (carriage_ == Carriage::H265) return hevc_coded_size(view.texture);
    if (carriage_ != Carriage::None) return coded_size(view.texture);
    return view.texture.empty() ? view.depth : view.texture;
  }

  std::vector<Packet> assemble(std::vector<CodedFrame> frames) {
    Statistics& statistics = owner_.statistics_;
    std::vector<Packet> packets;
    for (CodedFrame& frame : frames) {
      Waiting waiting = std::move(waiting_.at(frame.id));
      waiting_.erase(frame.id);
      AccessUnit unit = access_unit_of(waiting, std::move(frame.units));
      const size_t texture_bytes = count_payloads(unit, statistics);
      Bytes bytes = pack(std::move(unit), carriage_, preview_ ? preview_->encode(waiting.shown, waiting.key) : Bytes());
      ++statistics["frames"];
      statistics["total-bytes"] += bytes.size();
      encoder->note_sent(bytes.size(), texture_bytes);
      packets.push_back(
          {frame.id, std::move(bytes), waiting.key, carriage_, outer_size(), static_cast<int>(layout.views.size())});
    }
    return packets;
  }

  StreamEncoder& owner_;
  Workers workers_;
  Description description_;
  Carriage carriage_ = Carriage::None;
  std::vector<TextureCoder> textures_;
  std::unique_ptr<PreviewEncoder> preview_;
  std::map<int64_t, Waiting> waiting_;
  std::vector<ViewGeometry> sent_geometry_;
  // Counts on through restarts: a frame after a lost key frame must never look like the next of the stream before.
  uint32_t& number_ = owner_.next_number_;
  int since_key_ = 0;

 public:
  // Last, so that it goes before all that it refers to.
  std::unique_ptr<Encoder> encoder;
};

StreamEncoder::StreamEncoder(const Codec& codec, EncoderSettings settings, StreamFormat format)
    : codec_(codec), settings_(std::move(settings)), format_(std::move(format)), statistics_(empty_statistics()) {}

StreamEncoder::~StreamEncoder() = default;

std::vector<Packet> StreamEncoder::encode(const Frame& frame, Timing timing, bool force_key) {
  std::vector<Packet> packets;
  Layout layout = layout_of(frame);
  if (session_ && session_->layout != layout) packets = drain();
  if (!session_) session_ = std::make_unique<Session>(*this, std::move(layout));
  append(packets, session_->encode(frame, timing, force_key));
  return packets;
}

std::vector<Packet> StreamEncoder::drain() {
  const std::unique_ptr<Session> ending = std::move(session_);
  return ending ? ending->drain() : std::vector<Packet>();
}

void StreamEncoder::reset() {
  session_.reset();
}

std::vector<Packet> StreamEncoder::set_settings(EncoderSettings settings) {
  const bool continues = session_ && settings.preset == settings_.preset && settings.threads == settings_.threads &&
                         session_->encoder->reconfigure(settings);
  std::vector<Packet> packets = continues ? std::vector<Packet>() : drain();
  settings_ = std::move(settings);
  return packets;
}

std::vector<Packet> StreamEncoder::set_format(StreamFormat format) {
  std::vector<Packet> packets = drain();
  format_ = std::move(format);
  return packets;
}

int StreamEncoder::delay() const {
  return session_ ? session_->traits.delay : 0;
}

int StreamEncoder::reordering() const {
  return session_ ? session_->traits.reordering : 0;
}

}  // namespace mvd
