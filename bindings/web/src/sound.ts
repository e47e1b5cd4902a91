// SPDX-License-Identifier: LGPL-2.1-or-later
// Live Opus packets, each played at its time.

const SAMPLE_RATE = 48000;
const CHANNELS = 2;
// Packets are played end to end, for as long as that is this near to their times.
const TOLERANCE_S = 0.02;

export class Sound {
  private readonly context = new AudioContext({ sampleRate: SAMPLE_RATE });
  private readonly decoder = new AudioDecoder({ output: (data) => this.play(data), error: () => {} });
  // A decoder times its output by counting samples, whatever the packets said.
  private readonly times: number[] = [];
  private end = 0;
  /** Of sound that was given to the speakers. */
  seconds = 0;

  static isPossible(): boolean {
    return typeof AudioDecoder !== "undefined";
  }

  constructor() {
    this.decoder.configure({ codec: "opus", sampleRate: SAMPLE_RATE, numberOfChannels: CHANNELS });
  }

  /** Browsers play nothing until the user has touched the page. */
  get isBlocked(): boolean {
    return this.context.state === "suspended";
  }

  /** How long the speakers take, in milliseconds. */
  get latency(): number {
    return 1000 * (this.context.baseLatency + (this.context.outputLatency || 0));
  }

  unblock(): void {
    this.context.resume().catch(() => {});
  }

  /** `due` is on the clock of performance.now(). */
  take(data: Uint8Array, due: number): void {
    if (this.decoder.state !== "configured") return;
    this.times.push(due);
    this.decoder.decode(new EncodedAudioChunk({ type: "key", timestamp: 0, data }));
  }

  close(): void {
    if (this.decoder.state !== "closed") this.decoder.close();
    this.context.close().catch(() => {});
  }

  private play(data: AudioData): void {
    const { context } = this;
    const wanted = context.currentTime + ((this.times.shift() ?? 0) - this.latency - performance.now()) / 1000;
    const start = Math.abs(wanted - this.end) < TOLERANCE_S ? this.end : wanted;
    if (context.state === "running" && start >= Math.max(context.currentTime, this.end)) {
      const buffer = context.createBuffer(data.numberOfChannels, data.numberOfFrames, data.sampleRate);
      for (let planeIndex = 0; planeIndex < data.numberOfChannels; ++planeIndex) {
        data.copyTo(buffer.getChannelData(planeIndex), { planeIndex, format: "f32-planar" });
      }
      const source = new AudioBufferSourceNode(context, { buffer });
      source.connect(context.destination);
      source.start(start);
      this.end = start + buffer.duration;
      this.seconds += buffer.duration;
    }
    data.close();
  }
}
