// SPDX-License-Identifier: LGPL-2.1-or-later
// Ranges of a file's bytes, from a server or from the user's disk. For a worker, which alone may wait for them.

export interface Source {
  size: number;
  read(start: number, end: number): Promise<Uint8Array>;
  readNow(start: number, end: number): Uint8Array;
}

const PARTIAL = 206;
// A scan of an .mvd file asks for a few bytes of each frame twice.
const LEAST_RANGE = 128;

function blobSource(blob: Blob): Source {
  return {
    size: blob.size,
    read: async (start, end) => new Uint8Array(await blob.slice(start, end).arrayBuffer()),
    readNow: (start, end) => new Uint8Array(new FileReaderSync().readAsArrayBuffer(blob.slice(start, end))),
  };
}

function rangeOf(start: number, end: number): string {
  return `bytes=${start}-${end - 1}`;
}

function check(status: number, wanted: boolean): void {
  if (!wanted) throw new Error(`The file cannot be fetched: the server answers ${status}.`);
}

async function request(url: string, options: RequestInit): Promise<Response> {
  try {
    return await fetch(url, options);
  } catch {
    throw new Error("The file cannot be fetched: its server does not answer, or does not let this page read it.");
  }
}

async function urlSource(url: string): Promise<Source> {
  const first = await request(url, { headers: { Range: rangeOf(0, LEAST_RANGE) } });
  check(first.status, first.ok);
  // A server that knows no ranges has sent all of it.
  if (first.status !== PARTIAL) return blobSource(await first.blob());
  // Another origin need not show us the first of these.
  const size = Number(
    first.headers.get("Content-Range")?.split("/")[1] ??
      (await request(url, { method: "HEAD" })).headers.get("Content-Length"),
  );
  if (!(size > 0)) throw new Error("The file cannot be fetched: the server does not say how long it is.");
  let last = { start: 0, bytes: new Uint8Array(await first.arrayBuffer()) };
  return {
    size,
    async read(start, end) {
      const response = await request(url, { headers: { Range: rangeOf(start, end) } });
      check(response.status, response.status === PARTIAL);
      return new Uint8Array(await response.arrayBuffer());
    },
    readNow(start, end) {
      if (start < last.start || end > last.start + last.bytes.length) {
        const ask = new XMLHttpRequest();
        ask.open("GET", url, false);
        ask.responseType = "arraybuffer";
        ask.setRequestHeader("Range", rangeOf(start, Math.min(size, Math.max(end, start + LEAST_RANGE))));
        ask.send();
        check(ask.status, ask.status === PARTIAL);
        last = { start, bytes: new Uint8Array(ask.response as ArrayBuffer) };
      }
      return last.bytes.subarray(start - last.start, end - last.start);
    },
  };
}

export async function sourceOf(from: string | Blob): Promise<Source> {
  return typeof from === "string" ? urlSource(from) : blobSource(from);
}
