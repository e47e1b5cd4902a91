// SPDX-License-Identifier: LGPL-2.1-or-later
// A file's frames, in the worker.
import { ColorDecoder, type Picture } from "./color.js";
import { Native } from "./native.js";
import { NO_DEPTH, PlainVideo } from "./plain.js";
import { sourceOf } from "./source.js";
import { Track } from "./track.js";
import {
  type ClipInfo,
  CodedError,
  codeOf,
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
    const { times, colorSize = null, ...rest } = native.call("describe_clip");
    this.facts = { ...rest, times: new Float64Array(times), colorSize, notes: native.takeNotes() };
    this.colors = colorSize && new ColorDecoder(this.facts.times.length, colorSize, (place) => this.basePicture(place));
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
        if (!configuration) throw new CodedError(NO_DEPTH, "plain-video");
        await track.patiently(0, () => native.call("open_track", hevc, configuration, samples, maxSamples));
      } catch (error) {
        if (plainVideo && codeOf(error) === "plain-video") return new PlainVideo(track, native.frame(null, false));
        throw error;
      }
    } else {
      try {
        native.call("open_file", startOnly ? Math.min(source.size, START_BYTES) : source.size, maxSamples);
      } catch (error) {
        throw codeOf(error) === "not-in-this-build" ? new CodedError(NOT_A_RECORDING, codeOf(error)) : error;
      }
    }
    return new Recording(native, track);
  }

  info(): ClipInfo {
    const { views, times, damage, notes } = this.facts;
    if (damage || !this.track?.damage) return { views, times, damage: damage || null, notes };
    return { views, times, damage: this.track.damage, notes: [...notes, ...this.track.notes] };
  }

  async frame(index: number, options: FrameOptions): Promise<Frame> {
    const { place, keyPlace } = this.native.call("locate", index);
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
    return { ...frame, problems: [...new Set(problems)], notes: [...frame.notes, ...this.native.takeNotes()] };
  }

  private async patiently<T>(place: number, action: () => T): Promise<T> {
    return this.track ? this.track.patiently(place, action) : action();
  }

  private basePicture(place: number): Promise<Picture> {
    return this.patiently(place, () => {
      const { data, key, hevc } = this.native.call("base_picture", place);
      return { data: new Uint8Array(data), key, hevc };
    });
  }
}
