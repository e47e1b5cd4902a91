// SPDX-License-Identifier: LGPL-2.1-or-later
// Decodes one recording, away from the page's thread. Requests are answered in turn.
import type { Answer, Request } from "./clip.js";
import type { PlainVideo } from "./plain.js";
import { Recording } from "./recording.js";
import { messageOf } from "./types.js";

let recording: Recording | PlainVideo | undefined;
let turn = Promise.resolve();

async function serve(request: Request): Promise<[Answer, Transferable[]]> {
  if ("from" in request) {
    recording = await Recording.open(request.from, request.options);
    return [{ result: recording.info() }, []];
  }
  if (!recording) throw new Error("No recording is open.");
  const frame = await recording.frame(request.index, request.options);
  const parts = [frame.depth?.buffer, frame.points?.buffer, frame.color];
  return [{ result: frame }, parts.filter((part) => part) as Transferable[]];
}

onmessage = ({ data }: MessageEvent<Request>) => {
  turn = turn
    .then(() => serve(data))
    .then(
      ([answer, transfer]) => postMessage(answer, { transfer }),
      (error: unknown) => postMessage({ error: messageOf(error) } satisfies Answer),
    );
};
