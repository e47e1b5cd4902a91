// SPDX-License-Identifier: LGPL-2.1-or-later
// The video track of an MP4 or Matroska file. The decoders cannot wait for a sample, so they are told that it is
// missing, and are called again when it has come.
import { CustomSource, EncodedPacketSink, Input, MATROSKA, MP4, QTFF, WEBM } from "mediabunny";
import type { Source } from "./source.js";
import { CodedError, type Note } from "./types.js";

const MOST_HELD_BYTES = 24 << 20;
const MOST_AHEAD = 32;

class Missing extends Error {
  constructor(readonly place: number) {
    super("A frame has not arrived.");
  }
}

/** Whether a Matroska file ends before its segment does. The demuxer would stop there with no word. */
function isCutMatroska(source: Source): boolean {
  const head = source.readNow(0, Math.min(source.size, 256));
  // An ID of four bytes, and a size whose leading zeros give its length. All ones is an unknown size.
  const endOf = (element: number) => {
    const at = element + 4;
    const length = Math.clz32(head[at]) - 23;
    const digits = [head[at] & (0xff >> length), ...head.subarray(at + 1, at + length)];
    const unknown = digits.every((digit, index) => digit === (index ? 0xff : 0xff >> length));
    return unknown ? 0 : at + length + digits.reduce((size, digit) => size * 256 + digit);
  };
  const segment = endOf(0);
  return head[segment] === 0x18 && endOf(segment) > source.size;
}

export class Track {
  /** For each sample: its time and duration in seconds, its size, and 1 if it is a key. */
  readonly samples: number[] = [];
  damage = "";
  private readonly sequence: number[] = [];
  private readonly held = new Map<number, Uint8Array | Error>();
  private readonly coming = new Map<number, Promise<void>>();

  private constructor(
    private readonly sink: EncodedPacketSink,
    readonly settings: VideoDecoderConfig,
  ) {}

  get hevc(): boolean {
    return /^(hev|hvc)/.test(this.settings.codec);
  }

  /** The avcC or hvcC record; null for another codec. */
  get configuration(): Uint8Array | null {
    if (!this.hevc && !this.settings.codec.startsWith("avc")) return null;
    const record = this.settings.description ?? new ArrayBuffer(0);
    if (ArrayBuffer.isView(record)) return new Uint8Array(record.buffer, record.byteOffset, record.byteLength);
    return new Uint8Array(record);
  }

  /** Null if the file is neither MP4 nor Matroska. */
  static async open(source: Source, startOnly: boolean): Promise<Track | null> {
    const start = String.fromCharCode(...source.readNow(0, Math.min(source.size, 8)));
    if (!start.endsWith("ftyp") && !start.startsWith("\x1a\x45\xdf\xa3")) return null;
    const input = new Input({
      formats: [MP4, QTFF, MATROSKA, WEBM],
      source: new CustomSource({ getSize: () => source.size, read: source.read, prefetchProfile: "none" }),
    });
    const video = await input.getPrimaryVideoTrack().catch(() => null);
    const settings = await video?.getDecoderConfig();
    if (!video || !settings)
      throw new Error("The file has no video that can be read. It may be cut off before its index.");
    const track = new Track(new EncodedPacketSink(video), settings);
    let whole = start.endsWith("ftyp") || !isCutMatroska(source);
    try {
      for await (const packet of track.sink.packets(undefined, undefined, { metadataOnly: true })) {
        track.samples.push(packet.timestamp, packet.duration, packet.byteLength, Number(packet.type === "key"));
        track.sequence.push(packet.sequenceNumber);
        if (startOnly) break;
      }
    } catch {
      whole = false;
    }
    if (!whole) track.damage = `the file is damaged or cut off after ${track.count} frames`;
    return track;
  }

  get notes(): Note[] {
    return this.damage ? [{ code: "damaged", text: `Part of this recording is lost: ${this.damage}.` }] : [];
  }

  get count(): number {
    return this.sequence.length;
  }

  timeOf(place: number): number {
    return this.samples[4 * place];
  }

  isKey(place: number): boolean {
    return this.samples[4 * place + 3] !== 0;
  }

  keyBefore(place: number): number {
    while (place > 0 && !this.isKey(place)) --place;
    return place;
  }

  /** For a call within patiently(). */
  sample(place: number): Uint8Array {
    const found = this.held.get(place) ?? new Missing(place);
    if (found instanceof Error) throw found;
    return found;
  }

  /** Calls `action`, which is about the sample at `place`, until it misses none. */
  async patiently<T>(place: number, action: () => T): Promise<T> {
    this.makeRoom();
    for (let wanted = [place]; ;) {
      await Promise.all(wanted.map((each) => this.load(each)));
      try {
        return action();
      } catch (error) {
        if (!(error instanceof Missing)) throw error;
        // A search that goes back to a key frame, or on to the first frame with depth, takes many more. One that holds
        // the frames against their numbers takes a few, far apart.
        const goesOn = error.place > place && this.held.has(error.place - 1);
        const first = error.place < place ? this.keyBefore(error.place) : error.place;
        const last = goesOn ? error.place + Math.min(error.place - place, MOST_AHEAD) : error.place;
        wanted = Array.from({ length: last - first + 1 }, (_, offset) => first + offset);
      }
    }
  }

  load(place: number): Promise<void> {
    if (place >= this.count || this.held.has(place)) return Promise.resolve();
    const arrival =
      this.coming.get(place) ??
      this.fetch(place)
        .catch((error: unknown) => error as Error)
        .then((found) => {
          this.coming.delete(place);
          this.held.set(place, found);
        });
    this.coming.set(place, arrival);
    return arrival;
  }

  // To keep the packets themselves would keep their clusters. Several may have one time.
  private async fetch(place: number): Promise<Uint8Array> {
    const time = this.timeOf(place);
    let packet = await this.sink.getPacket(time);
    if (packet && packet.sequenceNumber !== this.sequence[place]) {
      packet = (await this.sink.getKeyPacket(time - 1e-4)) ?? (await this.sink.getFirstPacket());
    }
    while (packet && packet.sequenceNumber < this.sequence[place]) packet = await this.sink.getNextPacket(packet);
    if (packet?.sequenceNumber !== this.sequence[place]) {
      throw new CodedError("The file is cut off before this frame.", "damaged");
    }
    return packet.data.slice();
  }

  // The oldest go first. A failure is forgotten, so that it may be tried again.
  private makeRoom(): void {
    let bytes = 0;
    for (const [place, found] of [...this.held].reverse()) {
      if (found instanceof Error || (bytes += found.length + 1000) > MOST_HELD_BYTES) this.held.delete(place);
    }
  }
}
