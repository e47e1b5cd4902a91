// SPDX-License-Identifier: LGPL-2.1-or-later
// Points in the depth camera's frame, and where cameras show them.
import type { Camera, Frame } from "./types.js";

export type Point = [number, number, number];

/** A point p goes to turn × p + shift. The matrix is row by row. */
export interface Motion {
  turn: number[];
  shift: Point;
}

export const STILL: Motion = { turn: [1, 0, 0, 0, 1, 0, 0, 0, 1], shift: [0, 0, 0] };

export function moved({ turn: m, shift }: Motion, [x, y, z]: number[]): Point {
  return [
    m[0] * x + m[1] * y + m[2] * z + shift[0],
    m[3] * x + m[4] * y + m[5] * z + shift[1],
    m[6] * x + m[7] * y + m[8] * z + shift[2],
  ];
}

export function pointAt(points: Float32Array, sample: number): Point {
  return [points[3 * sample], points[3 * sample + 1], points[3 * sample + 2]];
}

export function distance(a: Point, b: Point): number {
  return Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}

/** From the depth camera's frame to the colour camera's. */
export function towardsColor({ camera: { pose: to }, depthCamera: { pose: from } }: Frame): Motion {
  if (!from || !to) return STILL;
  const turn = STILL.turn.map((_, i) =>
    [0, 1, 2].reduce((sum, k) => sum + to.rotation[i - (i % 3) + k] * from.rotation[3 * (i % 3) + k], 0),
  );
  return {
    turn,
    shift: moved(
      { turn: to.rotation, shift: [0, 0, 0] },
      from.centre.map((part, i) => part - to.centre[i]),
    ),
  };
}

/** Where a camera shows a point of its own frame, as shares of its picture. scene.vertex.glsl does the same. */
export function placeIn({ intrinsics, size, skew, fisheye, distortion: k }: Camera, point: Point): [number, number] {
  const [fx, fy, cx, cy] = intrinsics ?? [1, 1, 0, 0];
  const x = point[0] / point[2];
  const y = point[1] / point[2];
  const r2 = x * x + y * y;
  let u, v;
  if (fisheye) {
    const angle = Math.atan(Math.sqrt(r2));
    const a2 = angle * angle;
    const gain = r2 > 0 ? (angle * (1 + a2 * (k[0] + a2 * (k[1] + a2 * (k[2] + a2 * k[3]))))) / Math.sqrt(r2) : 1;
    [u, v] = [gain * x, gain * y];
  } else {
    const gain = (1 + r2 * (k[0] + r2 * (k[1] + r2 * k[4]))) / (1 + r2 * (k[5] + r2 * (k[6] + r2 * k[7])));
    u = gain * x + 2 * k[2] * x * y + k[3] * (r2 + 2 * x * x);
    v = gain * y + 2 * k[3] * x * y + k[2] * (r2 + 2 * y * y);
  }
  return [(fx * u + skew * v + cx + 0.5) / size[0], (fy * v + cy + 0.5) / size[1]];
}

/** The distances that hold all but the nearest and farthest few readings, and the median. */
export function spreadOf(points: Float32Array): { near: number; middle: number; far: number } | null {
  const readings = [];
  // An odd step does not keep to a few columns.
  for (let at = 2, step = 3 * (Math.floor(points.length / 12000) | 1); at < points.length; at += step) {
    if (points[at] > 0) readings.push(points[at]);
  }
  const sorted = Float32Array.from(readings).sort();
  const [near, middle, far] = [0.01, 0.5, 0.98].map((share) => sorted[Math.floor(share * sorted.length)]);
  return sorted.length ? { near, middle, far: Math.max(far, 1.05 * near) } : null;
}
