// SPDX-License-Identifier: LGPL-2.1-or-later
// A frame as files that other programs open.
import { moved, placeIn, pointAt, towardsColor } from "./geometry.js";
import type { Frame } from "./types.js";
import { hiddenPoints } from "./visibility.js";

const NO_READING = 0;
const LARGEST = 65535;

/** A binary PLY of the readings, in metres in the depth camera's frame. `frame` has its points, and may have colour. */
export function plyOf(frame: Frame): Blob {
  const { points, color, camera } = frame;
  if (!points) throw new Error("The frame has no points. Ask for them with { points: true }.");
  const canvas = color && new OffscreenCanvas(color.width, color.height).getContext("2d");
  if (color) canvas?.drawImage(color, 0, 0);
  const pixels = color && canvas?.getImageData(0, 0, color.width, color.height);
  const stride = pixels ? 15 : 12;
  const body = new DataView(new ArrayBuffer((stride * points.length) / 3));
  const toColor = towardsColor(frame);
  const hidden = pixels && hiddenPoints(frame);
  let count = 0;
  for (let sample = 0; 3 * sample < points.length; ++sample) {
    const point = pointAt(points, sample);
    if (!(point[2] > 0)) continue;
    const at = stride * count++;
    point.forEach((part, axis) => body.setFloat32(at + 4 * axis, part, true));
    if (!pixels) continue;
    const [u, v] = placeIn(camera, moved(toColor, point));
    const from = 4 * (Math.floor(v * pixels.height) * pixels.width + Math.floor(u * pixels.width));
    const seen = u >= 0 && u < 1 && v >= 0 && v < 1 && !hidden?.[sample];
    for (let part = 0; part < 3; ++part) body.setUint8(at + 12 + part, seen ? pixels.data[from + part] : 128);
  }
  const properties = ["float x", "float y", "float z", ...(pixels ? ["uchar red", "uchar green", "uchar blue"] : [])];
  const header = [
    "ply",
    "format binary_little_endian 1.0",
    `element vertex ${count}`,
    ...properties.map((property) => `property ${property}`),
    "end_header",
    "",
  ];
  return new Blob([header.join("\n"), body.buffer.slice(0, stride * count)]);
}

function chunk(name: string, data: Uint8Array): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(data.length + 12);
  whole.set(
    Array.from(name, (letter) => letter.charCodeAt(0)),
    4,
  );
  whole.set(data, 8);
  let sum = ~0;
  for (const byte of whole.subarray(4, -4)) {
    sum ^= byte;
    for (let bit = 0; bit < 8; ++bit) sum = (sum >>> 1) ^ (0xedb88320 & -(sum & 1));
  }
  const view = new DataView(whole.buffer);
  view.setUint32(0, data.length);
  view.setUint32(whole.length - 4, ~sum);
  return whole;
}

/**
 * A 16-bit grey PNG of the stored values. Floats do not fit one: they are rounded to millimetres, which needs the
 * frame's points, and what lies beyond 65 m becomes no reading.
 */
export async function pngOf({ depth, points, width, height }: Frame): Promise<Blob> {
  if (!depth || (depth instanceof Float32Array && !points)) throw new Error("The frame has no depth to save.");
  const millimetres = (metres: number) =>
    metres * 1000 < LARGEST ? Math.max(1, Math.round(metres * 1000)) : NO_READING;
  // Each row starts with a byte for its filter, which is none.
  const rows = new DataView(new ArrayBuffer(height * (2 * width + 1)));
  depth.forEach((value, sample) =>
    rows.setUint16(
      2 * sample + Math.floor(sample / width) + 1,
      points && depth instanceof Float32Array ? millimetres(points[3 * sample + 2]) : value,
    ),
  );
  const packed = await new Response(
    new Blob([rows]).stream().pipeThrough(new CompressionStream("deflate")),
  ).arrayBuffer();
  const header = new DataView(new ArrayBuffer(13));
  header.setUint32(0, width);
  header.setUint32(4, height);
  header.setUint8(8, 16);
  return new Blob(
    [
      Uint8Array.of(137, 80, 78, 71, 13, 10, 26, 10),
      chunk("IHDR", new Uint8Array(header.buffer)),
      chunk("IDAT", new Uint8Array(packed)),
      chunk("IEND", new Uint8Array()),
    ],
    { type: "image/png" },
  );
}
