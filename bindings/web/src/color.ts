// SPDX-License-Identifier: LGPL-2.1-or-later
// A recording's base pictures, through the browser's own decoder.

export interface Picture {
  /** In Annex B, unless `settings` says otherwise. */
  data: Uint8Array;
  key: boolean;
  hevc: boolean;
  settings?: VideoDecoderConfig;
}

// H.264 and H.265 hold back at most so many pictures.
const MOST_HELD = 16;
// A decoder that is silent for so long wants a later picture first.
const PATIENCE_MS = 40;

/** H.264's is in its sequence parameter set. Our H.265 is always of the main profile. */
export function codecOf({ data, hevc }: Picture): string {
  if (hevc) return "hev1.1.6.L153.B0";
  const at = data.findIndex(
    (byte, i) => i >= 3 && (byte & 31) === 7 && data[i - 1] === 1 && !data[i - 2] && !data[i - 3],
  );
  return "avc1." + Array.from(data.subarray(at + 1, at + 4), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** The top left of the picture, since odd sizes are coded one larger. `frame` may be closed at once. */
export function bitmapOf(frame: VideoFrame, size: [number, number]): Promise<ImageBitmap> {
  const { visibleRect } = frame;
  const square = new VideoFrame(frame, { displayWidth: visibleRect?.width, displayHeight: visibleRect?.height });
  return createImageBitmap(square, 0, 0, ...size).finally(() => square.close());
}

export class ColorDecoder {
  private decoder: VideoDecoder | null = null;
  private failure: Error | null = null;
  private wake = () => {};
  // Places in coding order: the next to be given to the decoder, and the one that is awaited.
  private next = 0;
  private awaited = 0;
  private readonly ready = new Map<number, Promise<ImageBitmap>>();
  private readonly inside = new Set<number>();

  constructor(
    private readonly count: number,
    private readonly size: [number, number],
    private readonly pictureAt: (place: number) => Promise<Picture>,
  ) {}

  async picture(place: number, keyPlace: number): Promise<ImageBitmap> {
    try {
      const onTheWay = this.decoder && this.next >= keyPlace && (place >= this.next || this.inside.has(place));
      if (!this.ready.has(place) && !onTheWay) await this.start(keyPlace);
      this.awaited = place;
      let found;
      while (!(found = this.ready.get(place))) await this.advance(place);
      this.ready.delete(place);
      return await found;
    } catch (error) {
      this.stop();
      throw error;
    }
  }

  private async start(place: number): Promise<void> {
    this.stop();
    if (typeof VideoDecoder === "undefined") {
      throw new Error("This browser has no WebCodecs here, so there is no colour. It needs HTTPS or localhost.");
    }
    const first = await this.pictureAt(place);
    if (first.data.length === 0) throw new Error("This stream's colour needs the native decoder.");
    const settings = { codec: codecOf(first), ...first.settings, optimizeForLatency: true };
    if (!(await VideoDecoder.isConfigSupported(settings).catch(() => null))?.supported) {
      throw new Error(`This browser cannot decode ${first.hevc ? "H.265" : "this video"}, so there is no colour.`);
    }
    this.decoder = new VideoDecoder({
      output: (frame) => this.take(frame),
      error: () => {
        this.failure = new Error("The colour is damaged, or this browser cannot decode it.");
        this.wake();
      },
    });
    this.decoder.addEventListener("dequeue", () => this.wake());
    this.decoder.configure(settings);
    this.next = place;
  }

  // A decoder has few frames to lend, so each goes back at once. Those that were only on the way are not copied.
  private take(frame: VideoFrame): void {
    const place = frame.timestamp;
    this.inside.delete(place);
    if (place >= this.awaited || this.ready.has(this.awaited)) {
      this.ready.set(place, bitmapOf(frame, this.size));
      for (const old of [...this.ready.keys()].slice(0, -MOST_HELD)) {
        if (old !== this.awaited) this.discard(old);
      }
    }
    frame.close();
    this.wake();
  }

  private async advance(place: number): Promise<void> {
    const decoder = this.decoder;
    if (this.failure || !decoder) throw this.failure ?? new Error("The colour of this frame does not decode.");
    if (this.next > place || decoder.decodeQueueSize > 2) {
      const woken = await new Promise((resolve) => {
        const timer = setTimeout(resolve, PATIENCE_MS, false);
        this.wake = () => {
          clearTimeout(timer);
          resolve(true);
        };
      });
      if (woken || decoder.decodeQueueSize > 0) return;
    }
    // Damage further on is no reason to lose this picture.
    const later = this.next < this.count && this.next <= place + MOST_HELD;
    const picture =
      this.next <= place
        ? await this.pictureAt(this.next)
        : later
          ? await this.pictureAt(this.next).catch(() => null)
          : null;
    if (this.failure) return;
    if (picture) {
      this.inside.add(this.next);
      decoder.decode(
        new EncodedVideoChunk({ type: picture.key ? "key" : "delta", timestamp: this.next++, data: picture.data }),
      );
    } else {
      // After this it would need a key picture.
      await decoder.flush();
      decoder.close();
      this.decoder = null;
    }
  }

  private discard(place: number): void {
    void this.ready.get(place)?.then(
      (bitmap) => bitmap.close(),
      () => {},
    );
    this.ready.delete(place);
  }

  private stop(): void {
    if (this.decoder && this.decoder.state !== "closed") this.decoder.close();
    this.decoder = this.failure = null;
    this.inside.clear();
    for (const place of [...this.ready.keys()]) this.discard(place);
  }
}
