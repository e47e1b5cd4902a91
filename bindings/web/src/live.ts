// SPDX-License-Identifier: LGPL-2.1-or-later
// A live stream, as the page sees it.
import { Channel } from "./channel.js";
import { DEFAULT_MAX_SAMPLES, type Frame, type FrameOptions, type OpenOptions } from "./types.js";

export interface Live {
  /** The next frame to arrive. It fails rather than give wrong depth, and may be asked again. */
  next(options?: FrameOptions): Promise<Frame>;
  /** Ends its worker. */
  close(): void;
}

/** Takes the H.264 of a WebRTC receiver. Call it in the connection's "track" event, before any picture comes. */
export function receive(receiver: RTCRtpReceiver, options: Pick<OpenOptions, "maxSamples"> = {}): Live {
  if (typeof RTCRtpScriptTransform === "undefined") {
    throw new Error("This browser does not let a page read WebRTC's coded pictures, so there is no depth.");
  }
  const channel = new Channel();
  receiver.transform = new RTCRtpScriptTransform(channel.worker, {
    maxSamples: options.maxSamples ?? DEFAULT_MAX_SAMPLES,
  });
  return {
    next: (wanted = {}) => channel.ask<Frame>({ index: "next", options: wanted }),
    close: () => channel.end("The stream is closed."),
  };
}
