// SPDX-License-Identifier: LGPL-2.1-or-later
// The stream of `mvd serve`, in time: it plays the sound, shows each frame with it, and connects again.
import { Channel } from "./channel.js";
import { Kind, type Packet, packetsOf } from "./feed.js";
import { SHOWN } from "./playback.js";
import { Sound } from "./sound.js";
import { type Frame, messageOf } from "./types.js";

export interface Watcher {
  frame(frame: Frame): void;
  fail(message: string): void;
  disconnected(): void;
}

const RETRY_MS = 500;
// How long sound waits, so that uneven arrival does not break it. Without sound, frames are shown at once.
const BUFFER_MS = 120;
// A machine that is this far behind skips to the newest key frame.
const MOST_BEHIND_MS = 2000;
// The sender's clock is followed by the quickest packets of about this long.
const WINDOW_MS = 5000;

const sleep = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

/** From the sender's times to this page's. */
class SenderClock {
  private since = performance.now();
  private least = [Infinity, Infinity];

  note(time: number): void {
    const now = performance.now();
    if (now - this.since > WINDOW_MS) [this.since, this.least] = [now, [Infinity, this.least[0]]];
    this.least[0] = Math.min(this.least[0], now - time);
  }

  get offset(): number {
    return Math.min(...this.least);
  }
}

export class Watching {
  private readonly channel = new Channel();
  private readonly closed = new AbortController();
  private clocks = { picture: new SenderClock(), sound: new SenderClock() };
  private pictures: (Packet & { arrived: number })[] = [];
  private showing = false;
  sound: Sound | null = null;
  /** The stream has sound, which this browser cannot decode. */
  lacksSound = false;

  constructor(
    url: string,
    private readonly watcher: Watcher,
  ) {
    void this.connect(url);
  }

  close(): void {
    this.closed.abort();
    this.channel.end("The stream is closed.");
    this.sound?.close();
  }

  private async connect(url: string): Promise<void> {
    while (!this.closed.signal.aborted) {
      this.clocks = { picture: new SenderClock(), sound: new SenderClock() };
      this.pictures = [];
      try {
        for await (const packet of packetsOf(url, this.closed.signal)) {
          if (packet.kind === Kind.Sound) this.hear(packet);
          if (packet.kind > Kind.KeyPicture) continue;
          this.clocks.picture.note(packet.time);
          this.pictures.push({ ...packet, arrived: performance.now() });
          void this.show();
        }
      } catch {
        this.pictures = [];
        if (!this.closed.signal.aborted) this.watcher.disconnected();
      }
      await sleep(RETRY_MS);
    }
  }

  // Whichever medium comes later sets the time for both.
  private dueTime({ time }: Packet): number {
    const offsets = [this.clocks.picture.offset, this.clocks.sound.offset].filter(Number.isFinite);
    return time + Math.max(...offsets) + BUFFER_MS + (this.sound?.latency ?? 0);
  }

  private hear(packet: Packet): void {
    this.lacksSound = !Sound.isPossible();
    if (this.lacksSound) return;
    this.clocks.sound.note(packet.time);
    (this.sound ??= new Sound()).take(packet.data, this.dueTime(packet));
  }

  private async show(): Promise<void> {
    if (this.showing) return;
    this.showing = true;
    for (let packet; (packet = this.nextPicture());) {
      const { data, kind } = packet;
      try {
        const frame = await this.channel.ask<Frame>({ data, key: kind === Kind.KeyPicture, options: SHOWN });
        const early = this.sound && !this.sound.isBlocked ? this.dueTime(packet) - performance.now() : 0;
        if (early > 1) await sleep(Math.min(early, MOST_BEHIND_MS / 2));
        if (this.closed.signal.aborted) frame.color?.close();
        else this.watcher.frame(frame);
      } catch (error) {
        if (!this.closed.signal.aborted) this.watcher.fail(messageOf(error));
      }
    }
    this.showing = false;
  }

  private nextPicture(): (typeof this.pictures)[number] | undefined {
    const { pictures } = this;
    if (pictures.length > 0 && performance.now() - pictures[0].arrived > MOST_BEHIND_MS) {
      const key = pictures.map(({ kind }) => kind).lastIndexOf(Kind.KeyPicture);
      pictures.splice(0, key);
    }
    return pictures.shift();
  }
}
