// SPDX-License-Identifier: LGPL-2.1-or-later
// A clip's frames in time: playing, seeking and stepping.
import type { Clip } from "./clip.js";
import { type Frame, messageOf } from "./types.js";

export const SHOWN = { color: true, points: true, partial: true };

export interface Viewer {
  frame(frame: Frame): void;
  /** It started or stopped playing. */
  changed(): void;
  fail(message: string): void;
  loops(): boolean;
}

export class Playback {
  /** Of the frame that is shown. */
  index = 0;
  playing = false;
  // Of the frame that is to be shown next, if that is not simply the one after.
  private wanted: number | null = null;
  private arrivals: (() => void)[] = [];
  private running = false;
  private closed = false;
  private interrupt = () => {};

  constructor(
    readonly clip: Clip,
    private readonly viewer: Viewer,
  ) {}

  /** Resolves when the frame is shown, or a later request has taken its place. */
  seek(index: number): Promise<void> {
    this.wanted = Math.max(0, Math.min(this.clip.length - 1, Math.round(index) || 0));
    this.interrupt();
    const arrival = new Promise<void>((resolve) => this.arrivals.push(resolve));
    void this.run();
    return arrival;
  }

  step(frames: number): Promise<void> {
    this.pause();
    return this.seek((this.wanted ?? this.index) + frames);
  }

  play(): void {
    this.playing = true;
    if (this.wanted === null && this.index === this.clip.length - 1) this.wanted = 0;
    this.viewer.changed();
    void this.run();
  }

  pause(): void {
    this.playing = false;
    this.interrupt();
    this.viewer.changed();
  }

  close(): void {
    this.closed = true;
    this.interrupt();
    this.clip.close();
  }

  // No frame is skipped: a machine that cannot keep up plays slowly.
  private async run(): Promise<void> {
    if (this.running) return;
    this.running = true;
    for (let due = performance.now(); !this.closed && (this.wanted !== null || this.playing);) {
      const sought = this.wanted;
      const index = sought ?? (this.index + 1) % this.clip.length;
      if (sought === null && index === 0 && !(this.viewer.loops() && this.clip.length > 1)) {
        this.pause();
        break;
      }
      const frame = await this.clip.frame(index, SHOWN).catch((error: unknown) => {
        if (!this.closed) this.viewer.fail(messageOf(error));
        return null;
      });
      const gap = sought === null && index > 0 ? 1000 * (this.clip.times[index] - this.clip.times[index - 1]) : 0;
      due = Math.max(sought === null ? due + gap : 0, performance.now());
      if (sought === null && this.playing && this.wanted === null) await this.sleepUntil(due);
      if (this.closed || (sought === null && (!this.playing || this.wanted !== null))) {
        frame?.color?.close();
        due = performance.now();
        continue;
      }
      this.index = index;
      if (this.wanted === sought) this.wanted = null;
      if (frame) this.viewer.frame(frame);
      if (this.wanted === null) this.arrive();
    }
    this.running = false;
    this.arrive();
  }

  private arrive(): void {
    for (const resolve of this.arrivals.splice(0)) resolve();
  }

  private sleepUntil(time: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, time - performance.now());
      this.interrupt = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }
}
