// SPDX-License-Identifier: LGPL-2.1-or-later
// Decodes one recording or live stream, away from the page's thread. Requests are answered in turn.
import type { Answer, Request } from "./channel.js";
import { Incoming } from "./incoming.js";
import type { PlainVideo } from "./plain.js";
import { Recording } from "./recording.js";
import { codeOf, DEFAULT_MAX_SAMPLES, type Frame, messageOf } from "./types.js";

let recording: Recording | PlainVideo | undefined;
let served: Incoming | undefined;
let turn = Promise.resolve();
const incoming = new Promise<Incoming>((resolve) =>
  addEventListener("rtctransform", (event) => {
    const { transformer } = event as TransformEvent;
    resolve(Incoming.open(transformer.options.maxSamples).then((opened) => opened.tap(transformer)));
  }),
);

async function frameFor(request: Exclude<Request, { from: unknown }>): Promise<Frame | undefined> {
  if ("data" in request) {
    served ??= await Incoming.open(DEFAULT_MAX_SAMPLES);
    return served.decode(request.data, request.key, request.options);
  }
  const { index, options } = request;
  return index === "next" ? (await incoming).next(options) : recording?.frame(index, options);
}

async function serve(request: Request): Promise<[Answer, Transferable[]]> {
  if ("from" in request) {
    recording = await Recording.open(request.from, request.options);
    return [{ result: recording.info() }, []];
  }
  const frame = await frameFor(request);
  if (!frame) throw new Error("No recording is open.");
  const parts = [frame.depth?.buffer, frame.points?.buffer, frame.color];
  return [{ result: frame }, parts.filter((part) => part) as Transferable[]];
}

onmessage = ({ data }: MessageEvent<Request>) => {
  turn = turn
    .then(() => serve(data))
    .then(
      ([answer, transfer]) => postMessage(answer, { transfer }),
      (error: unknown) => postMessage({ error: messageOf(error), code: codeOf(error) } satisfies Answer),
    );
};
