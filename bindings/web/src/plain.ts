// SPDX-License-Identifier: LGPL-2.1-or-later
// A video with no depth inside: its colour can still be shown.
import { ColorDecoder } from "./color.js";
import type { Track } from "./track.js";
import { type ClipInfo, CodedError, type Frame, type FrameOptions, messageOf } from "./types.js";

export const NO_DEPTH = "This is ordinary video, with no depth inside.";

export class PlainVideo {
  private readonly size: [number, number];
  private readonly colors: ColorDecoder;
  // Each frame's place in the track.
  private readonly order: number[];

  constructor(
    private readonly track: Track,
    private readonly empty: Frame,
  ) {
    const { settings, hevc, count } = track;
    this.size = [settings.codedWidth ?? 1, settings.codedHeight ?? 1];
    this.order = Array.from({ length: count }, (_, place) => place).sort((a, b) => track.timeOf(a) - track.timeOf(b));
    this.colors = new ColorDecoder(count, this.size, (place) =>
      track.patiently(place, () => ({ data: track.sample(place), key: track.isKey(place), hevc, settings })),
    );
  }

  info(): ClipInfo {
    const times = Float64Array.from(this.order, (place) => this.track.timeOf(place) - this.track.timeOf(this.order[0]));
    return { views: 1, times, damage: this.track.damage || null, notes: this.track.notes };
  }

  async frame(index: number, options: FrameOptions): Promise<Frame> {
    if (!options.partial) throw new CodedError(NO_DEPTH, "plain-video");
    const frame = { ...this.empty, camera: { ...this.empty.camera, size: this.size }, problems: [NO_DEPTH] };
    const place = this.order[index];
    try {
      if (options.color) frame.color = await this.colors.picture(place, this.track.keyBefore(place));
    } catch (error) {
      frame.problems.push(messageOf(error));
    }
    return frame;
  }
}
