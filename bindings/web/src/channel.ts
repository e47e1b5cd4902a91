// SPDX-License-Identifier: LGPL-2.1-or-later
// The page's end of a worker.
import { type ClipInfo, CodedError, type Frame, type FrameOptions, type OpenOptions } from "./types.js";

export type Request =
  | { from: string | Blob; options: OpenOptions }
  | { index: number | "next"; options: FrameOptions }
  | { data: Uint8Array; key: boolean; options: FrameOptions };
export type Answer = { result: ClipInfo | Frame } | { error: string; code?: string };

export class Channel {
  readonly worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  private readonly waiting: ((answer: Answer) => void)[] = [];
  private ended: string | null = null;

  constructor() {
    this.worker.onmessage = ({ data }: MessageEvent<Answer>) => this.waiting.shift()?.(data);
    this.worker.onerror = () =>
      this.end("The decoder does not start. worker.js must lie beside mvd.js, on this page's origin.");
  }

  ask<Result extends ClipInfo | Frame>(request: Request): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.ended) throw new Error(this.ended);
      this.worker.postMessage(request);
      this.waiting.push((answer) =>
        "error" in answer ? reject(new CodedError(answer.error, answer.code ?? "")) : resolve(answer.result as Result),
      );
    });
  }

  end(reason: string): void {
    this.ended ??= reason;
    this.worker.terminate();
    for (const answer of this.waiting.splice(0)) answer({ error: reason });
  }
}
