// SPDX-License-Identifier: LGPL-2.1-or-later
// Which points of a depth map its colour camera could not see. common/geometry/alignment.cpp has the same rule.
import { moved, placeIn, pointAt, towardsColor } from "./geometry.js";
import type { Frame } from "./types.js";

// In depth samples. Sensors lose the rims of objects, so what lies just beside an object may be hidden too.
const LOST_RIM = 2;
const SURFACE_STEP = 0.02;

/** 255 for each sample that a nearer one hides from the colour camera, or else 0. Null if none can be hidden. */
export function hiddenPoints(frame: Frame): Uint8Array | null {
  const { points, camera, depthCamera } = frame;
  const toColor = towardsColor(frame);
  const apart = Math.hypot(...toColor.shift);
  if (!points || !camera.intrinsics || !depthCamera.intrinsics || apart === 0) return null;
  // The colour picture in cells that are as large as the depth's samples.
  const focal = (Math.abs(depthCamera.intrinsics[0]) * frame.width) / depthCamera.size[0];
  const zoom = Math.min(focal / Math.abs(camera.intrinsics[0]), 2048 / Math.max(...camera.size));
  const [across, down] = camera.size.map((side) => Math.ceil(side * zoom));
  const stride = across + 2 * LOST_RIM;
  const front = new Float32Array(stride * (down + 2 * LOST_RIM));
  const cells = new Int32Array(points.length / 3).fill(-1);
  const nearness = new Float32Array(cells.length);
  for (let sample = 0; sample < cells.length; ++sample) {
    if (!(points[3 * sample + 2] > 0)) continue;
    const point = moved(toColor, pointAt(points, sample));
    const [u, v] = placeIn(camera, point);
    if (!(point[2] > 0 && u >= 0 && u < 1 && v >= 0 && v < 1)) continue;
    const cell = (Math.floor(v * down) + LOST_RIM) * stride + Math.floor(u * across) + LOST_RIM;
    cells[sample] = cell;
    nearness[sample] = 1 / point[2];
    front[cell] = Math.max(front[cell], nearness[sample]);
  }
  // A slanted surface does not hide itself.
  const margin = (2 * LOST_RIM + 1) / (focal * apart);
  const hidden = new Uint8Array(cells.length);
  cells.forEach((cell, sample) => {
    if (cell < 0) return;
    const limit = nearness[sample] + Math.max(margin, SURFACE_STEP * nearness[sample]);
    for (let y = -LOST_RIM; y <= LOST_RIM; y += LOST_RIM) {
      for (let x = -LOST_RIM; x <= LOST_RIM; x += LOST_RIM) {
        if (front[cell + y * stride + x] > limit) hidden[sample] = 255;
      }
    }
  });
  return hidden;
}
