// SPDX-License-Identifier: LGPL-2.1-or-later
// A recording, as the page sees it.
import { Channel } from "./channel.js";
import type { ClipInfo, Frame, FrameOptions, OpenOptions } from "./types.js";

export interface Clip extends Readonly<ClipInfo> {
  readonly length: number;
  /** Frames may be asked for in any order; -1 is the last. It fails rather than give wrong depth. */
  frame(index: number, options?: FrameOptions): Promise<Frame>;
  /** Ends its worker. */
  close(): void;
}

/** Opens an MP4, Matroska or .mvd recording. A URL is read in ranges, if its server allows that. */
export async function open(from: string | URL | Blob, options: OpenOptions = {}): Promise<Clip> {
  const channel = new Channel();
  const close = () => channel.end("The clip is closed.");
  try {
    const info = await channel.ask<ClipInfo>({
      from: from instanceof Blob ? from : new URL(from, document.baseURI).href,
      options,
    });
    const length = info.times.length;
    const frame = async (index: number, wanted: FrameOptions = {}) => {
      if (!Number.isInteger(index) || index < -length || index >= length) {
        throw new RangeError(`There is no frame ${index}: the recording has ${length}.`);
      }
      return channel.ask<Frame>({ index: index < 0 ? index + length : index, options: wanted });
    };
    return { ...info, length, frame, close };
  } catch (error) {
    close();
    throw error;
  }
}
