// SPDX-License-Identifier: LGPL-2.1-or-later
// What `mvd serve` sends: records of a kind, a length, a time in milliseconds, and a payload.

export const enum Kind {
  Picture,
  KeyPicture,
  Sound,
  Alive,
}

export interface Packet {
  kind: Kind;
  /** On the sender's clock. */
  time: number;
  data: Uint8Array<ArrayBuffer>;
}

const HEAD_BYTES = 13;
const MOST_BYTES = 2 ** 28;
// The server says something each second.
const PATIENCE_MS = 3500;

/** It ends or fails when the connection does. */
export async function* packetsOf(url: string, closed: AbortSignal): AsyncGenerator<Packet> {
  const own = new AbortController();
  const abort = () => own.abort();
  const patiently = <Result>(waiting: Promise<Result>) => {
    const timer = setTimeout(abort, PATIENCE_MS);
    return waiting.finally(() => clearTimeout(timer));
  };
  closed.addEventListener("abort", abort);
  try {
    const reply = await patiently(fetch(url, { signal: own.signal, cache: "no-store" }));
    if (!reply.ok || !reply.body) throw new Error(`The server answers ${reply.status}.`);
    const reader = reply.body.getReader();
    let chunk = new Uint8Array();
    const read = async (count: number) => {
      const bytes = new Uint8Array(count);
      for (let at = 0; at < count;) {
        if (chunk.length === 0) {
          const { value } = await patiently(reader.read());
          if (!value) throw new Error("The server has hung up.");
          chunk = value;
        }
        const part = chunk.subarray(0, count - at);
        bytes.set(part, at);
        at += part.length;
        chunk = chunk.subarray(part.length);
      }
      return bytes;
    };
    for (;;) {
      const head = new DataView((await read(HEAD_BYTES)).buffer);
      const [kind, length] = [head.getUint8(0), head.getUint32(1, true)];
      if (kind > Kind.Alive || length > MOST_BYTES) throw new Error("That is no live stream.");
      yield { kind, time: head.getFloat64(5, true), data: await read(length) };
    }
  } finally {
    closed.removeEventListener("abort", abort);
    abort();
  }
}
