// SPDX-License-Identifier: LGPL-2.1-or-later
// A live stream's frames, in the worker. Depth and colour are both decoded from the same coded picture.
import { bitmapOf, codecOf } from "./color.js";
import { Native } from "./native.js";
import { type Frame, type FrameOptions, messageOf } from "./types.js";

// A picture that the decoder holds for so long is not waited for.
const PATIENCE_MS = 500;
const WAITING = "Waiting for a key frame with depth.";

class LiveColor {
  private decoder: VideoDecoder | null = null;
  private codec = "";
  private count = 0;
  private deliver: (frame: VideoFrame | null) => void = (frame) => frame?.close();

  /** Null where it does not decode. The caller closes it. */
  async decode(data: Uint8Array, key: boolean): Promise<VideoFrame | null> {
    // A sender that starts again may have another profile or level.
    const codec = key ? codecOf({ data, key, hevc: false }) : this.codec;
    if (key && (this.decoder?.state !== "configured" || codec !== this.codec) && typeof VideoDecoder !== "undefined") {
      if (this.decoder?.state === "configured") this.decoder.close();
      this.codec = codec;
      this.decoder = new VideoDecoder({
        output: (frame) => (frame.timestamp === this.count ? this.deliver(frame) : frame.close()),
        error: () => this.deliver(null),
      });
      this.decoder.configure({ codec, optimizeForLatency: true });
    }
    if (this.decoder?.state !== "configured") return null;
    this.decoder.decode(new EncodedVideoChunk({ type: key ? "key" : "delta", timestamp: ++this.count, data }));
    return new Promise((resolve) => {
      const timer = setTimeout(() => this.deliver(null), PATIENCE_MS);
      this.deliver = (frame) => {
        clearTimeout(timer);
        this.deliver = (late) => late?.close();
        resolve(frame);
      };
    });
  }
}

export class Incoming {
  private readonly colors = new LiveColor();
  private waiting: { options: FrameOptions; resolve(frame: Promise<Frame>): void } | null = null;

  private constructor(private readonly native: Native) {}

  static async open(maxSamples: number): Promise<Incoming> {
    const native = await Native.load(() => new Uint8Array());
    native.call("open_stream", maxSamples);
    return new Incoming(native);
  }

  /** Takes its pictures from a WebRTC receiver. */
  tap({ readable, writable }: ReadableWritablePair): this {
    // The browser's own decoder gets each picture too, and so asks the sender for key frames after a loss.
    const tap = new TransformStream<RTCEncodedVideoFrame, RTCEncodedVideoFrame>({
      transform: async (picture, controller) => {
        const [data, key] = [new Uint8Array(picture.data.slice(0)), picture.type === "key"];
        controller.enqueue(picture);
        await this.take(data, key);
      },
    });
    readable
      .pipeThrough(tap)
      .pipeTo(writable)
      .catch(() => {});
    return this;
  }

  /** The next to arrive. Those that come while nobody asks are decoded and dropped. */
  next(options: FrameOptions): Promise<Frame> {
    return new Promise((resolve) => (this.waiting = { options, resolve }));
  }

  /** For a caller that has the pictures itself, and gives them one at a time. */
  decode(data: Uint8Array, key: boolean, options: FrameOptions): Promise<Frame> {
    const frame = this.next(options);
    void this.take(data, key);
    return frame;
  }

  private async take(data: Uint8Array, key: boolean): Promise<void> {
    const problems: string[] = [];
    const decoding = this.colors.decode(data, key).catch(() => null);
    try {
      this.native.call("send", data);
    } catch (error) {
      problems.push(messageOf(error));
    }
    const picture = await decoding;
    const { waiting } = this;
    this.waiting = null;
    waiting?.resolve(this.frame(picture, problems, waiting.options));
    picture?.close();
  }

  private async frame(picture: VideoFrame | null, problems: string[], options: FrameOptions): Promise<Frame> {
    const size = this.native.call("describe_stream").colorSize ?? null;
    const frame = this.native.frame(size, options.points ?? false);
    if (!frame.depth && problems.length === 0) problems.push(WAITING);
    if (!frame.depth && !options.partial) throw new Error(problems[0]);
    // A stream of depth alone travels in a preview, which is no colour.
    if (options.color && (size || !frame.depth)) {
      if (!picture) problems.push("The colour is lost, or this browser cannot decode it.");
      else frame.color = await bitmapOf(picture, size ?? [picture.displayWidth, picture.displayHeight]);
    }
    return { ...frame, problems };
  }
}
