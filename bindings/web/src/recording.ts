// SPDX-License-Identifier: LGPL-2.1-or-later
// A file's frames, in the worker.
import { ColorDecoder, type Picture } from "./color.js";
import { Native } from "./native.js";
import { NO_DEPTH, PlainVideo } from "./plain.js";
import { sourceOf } from "./source.js";
import { Track } from "./track.js";
import {
  type ClipInfo,
  DEFAULT_MAX_SAMPLES,
  type Frame,
  type FrameOptions,
  messageOf,
  type OpenOptions,
} from "./types.js";

// Of an .mvd file: enough for a first frame of HD colour and depth.
const START_BYTES = 3 << 20;
const NEEDS_COLOR =
  "This stream's depth is coded through its colour, which only the native decoder can follow. " +
  "Convert it with: mvd pack FILE new.mp4";
const NOT_A_RECORDING =
  "This is not a recording that the player reads: those are MP4, Matroska and .mvd. " +
  "Convert others with: mvd pack FILE new.mp4";

export class Recording {
  private readonly facts;
  private readonly colors: ColorDecoder | null;

  private constructor(
    private readonly native: Native,
    private readonly track: Track | null,
  ) {
    this.facts = native.describeClip();
    const { frames, colorSize } = this.facts;
    this.colors = colorSize && new ColorDecoder(frames, colorSize, (place) => this.basePicture(place));
  }

  static async open(from: string | Blob, options: OpenOptions): Promise<Recording | PlainVideo> {
    const { maxSamples = DEFAULT_MAX_SAMPLES, startOnly = false, plainVideo = false } = options;
    const source = await sourceOf(from);
    const track = await Track.open(source, startOnly);
    const native = await Native.load((place, count) =>
      track ? track.sample(place) : source.readNow(place, place + count),
    );
    if (track) {
      const { hevc, configuration } = track;
      const samples = Float64Array.from(track.samples);
      try {
        if (!configuration) throw new Error(NO_DEPTH);
        await track.patiently(0, () => native.call("open_track", hevc, configuration, samples, maxSamples));
      } catch (error) {
        if (plainVideo && messageOf(error).includes("no depth"))
          return new PlainVideo(track, native.frame(null, false));
        throw error;
      }
    } else {
      try {
        native.call("open_file", startOnly ? Math.min(source.size, START_BYTES) : source.size, maxSamples);
      } catch (error) {
        throw messageOf(error).includes("libavformat") ? new Error(NOT_A_RECORDING) : error;
      }
    }
    return new Recording(native, track);
  }

  info(): ClipInfo {
    const times = Float64Array.from({ length: this.facts.frames }, (_, index) => this.locate(index).time);
    return { views: this.facts.views, times, damage: this.facts.damage || this.track?.damage || null };
  }

  async frame(index: number, options: FrameOptions): Promise<Frame> {
    const { place, keyPlace } = this.locate(index);
    const problems: string[] = [];
    const attempt = async <T>(job: () => Promise<T>) =>
      job().catch((error: unknown) => void problems.push(messageOf(error)));
    const read = async (withDepth: boolean) => {
      if (withDepth && this.facts.depthNeedsColor) throw new Error(NEEDS_COLOR);
      await this.patiently(place, () => this.native.call("read", index, withDepth));
      return this.native.frame(this.facts.colorSize, options.points ?? false);
    };
    // With no frame decoded, the decoders describe an empty one.
    const frame = options.partial
      ? ((await attempt(() => read(true))) ??
        (await read(false).catch(() => this.native.frame(this.facts.colorSize, false))))
      : await read(true);
    const colors = options.color && this.colors;
    if (colors) frame.color = (await attempt(() => colors.picture(place, keyPlace))) ?? null;
    void this.track?.load(place + 1);
    return { ...frame, problems: [...new Set(problems)] };
  }

  private locate(index: number) {
    this.native.call("locate", index);
    const [time, , place, keyPlace] = this.native.figures(4);
    return { time, place, keyPlace };
  }

  private async patiently<T>(place: number, action: () => T): Promise<T> {
    return this.track ? this.track.patiently(place, action) : action();
  }

  private basePicture(place: number): Promise<Picture> {
    return this.patiently(place, () => {
      this.native.call("base_picture", place);
      const [key, hevc] = this.native.figures(2);
      return { data: new Uint8Array(this.native.bytes()), key: key !== 0, hevc: hevc !== 0 };
    });
  }
}
