// SPDX-License-Identifier: LGPL-2.1-or-later
// What is shown where on the screen, in each mode.
import { type Motion, moved, placeIn, type Point, pointAt, STILL, towardsColor } from "./geometry.js";
import type { Frame } from "./types.js";

export const MODES = ["color", "depth", "3d", "stereo"] as const;
export type Mode = (typeof MODES)[number];

// The eyes stand this share of the distance apart: a person's, at two and a half metres.
const EYE_SHARE = 1 / 40;
// In CSS pixels: how far from the pointer a point may be.
const REACH = 12;

/** Part of the screen, in CSS pixels. */
export interface Pane {
  left: number;
  top: number;
  width: number;
  height: number;
  /** The virtual camera of the 3D modes. The others show a picture. */
  eye: (Motion & { focal: number; offset: number }) | null;
  /** Null for a point behind the camera. The third figure orders points by distance. */
  place(point: Point): Point | null;
}

/** A camera that circles a point on the recording camera's axis. */
export class Orbit {
  yaw = 0;
  pitch = 0;
  /** Its distance from that point, as a share of the recording camera's. */
  reach = 1;
  /** How far it has moved aside, in the same unit. */
  pan = [0, 0];
  /** Metres to the point. */
  pivot = 2;

  reset(): void {
    Object.assign(this, new Orbit(), { pivot: this.pivot });
  }

  turn(across: number, down: number): void {
    const within = (angle: number) => Math.max(-Math.PI / 2, Math.min(Math.PI / 2, angle));
    this.yaw = within(this.yaw + across);
    this.pitch = within(this.pitch + down);
  }

  zoom(factor: number): void {
    this.reach = Math.max(0.05, Math.min(8, this.reach / factor));
  }

  /** `eye` is -1 for the left, 1 for the right, and 0 between. */
  motion(eye: number): Motion {
    const [sy, cy, sp, cp] = [Math.sin(this.yaw), Math.cos(this.yaw), Math.sin(this.pitch), Math.cos(this.pitch)];
    const turn = [cy, 0, -sy, -sp * sy, cp, -sp * cy, cp * sy, sp, cp * cy];
    const wanted = [this.pan[0] - ((eye * EYE_SHARE) / 2) * this.reach, this.pan[1], this.reach];
    return { turn, shift: wanted.map((part, i) => this.pivot * (part - turn[3 * i + 2])) as Point };
  }
}

function flatPane(frame: Frame, mode: Mode, width: number, height: number): Pane {
  const camera = mode === "color" ? frame.camera : frame.depthCamera;
  const motion = mode === "color" ? towardsColor(frame) : STILL;
  const scale = Math.min(width / camera.size[0], height / camera.size[1]);
  const [w, h] = [scale * camera.size[0], scale * camera.size[1]];
  const [left, top] = [(width - w) / 2, (height - h) / 2];
  const place = (point: Point): Point | null => {
    const own = moved(motion, point);
    const [u, v] = placeIn(camera, own);
    return own[2] > 0 ? [left + u * w, top + v * h, own[2]] : null;
  };
  return { left, top, width: w, height: h, eye: null, place };
}

export function panesOf(frame: Frame, mode: Mode, orbit: Orbit, width: number, height: number): Pane[] {
  if (mode === "color" || mode === "depth") return [flatPane(frame, mode, width, height)];
  const eyes = mode === "stereo" ? [-1, 1] : [0];
  const each = width / eyes.length;
  const { intrinsics, size } = frame.depthCamera;
  const focal = Math.abs(intrinsics?.[0] ?? size[0]) * Math.min(each / size[0], height / size[1]);
  return eyes.map((side, index) => {
    // The pictures are shifted so that the pivot lies in the plane of the screen.
    const eye = { ...orbit.motion(side), focal, offset: (side * focal * EYE_SHARE) / 2 };
    const place = (point: Point): Point | null => {
      const [x, y, z] = moved(eye, point);
      return z > 0 ? [(index + 0.5) * each + eye.offset + (focal * x) / z, height / 2 + (focal * y) / z, z] : null;
    };
    return { left: index * each, top: 0, width: each, height, eye, place };
  });
}

/** The reading that is seen at a place on the screen. */
export function pick(frame: Frame, mode: Mode, panes: Pane[], x: number, y: number): Point | null {
  const pane = panes.find(
    ({ left, top, width, height }) => x >= left && x < left + width && y >= top && y < top + height,
  );
  const points = frame.points;
  if (!pane || !points) return null;
  if (mode === "depth") {
    const row = Math.floor(((y - pane.top) / pane.height) * frame.height);
    const point = pointAt(points, row * frame.width + Math.floor(((x - pane.left) / pane.width) * frame.width));
    return point[2] > 0 ? point : null;
  }
  const near: { point: Point; off: number; z: number }[] = [];
  for (let sample = 0; 3 * sample < points.length; ++sample) {
    const seen = points[3 * sample + 2] > 0 && pane.place(pointAt(points, sample));
    if (seen && Math.abs(seen[0] - x) < REACH && Math.abs(seen[1] - y) < REACH) {
      near.push({ point: pointAt(points, sample), off: Math.hypot(seen[0] - x, seen[1] - y), z: seen[2] });
    }
  }
  // Of the points within about one sample of the pointer, the nearest to it that is not hidden.
  const spacing = Math.max(1, pane.width / frame.width);
  const under = near.filter(({ off }) => off <= (pane.eye ? 2 : 0.75) * spacing).sort((a, b) => a.off - b.off);
  const front = Math.min(...under.map(({ z }) => z));
  return under.find(({ z }) => z < 1.1 * front)?.point ?? null;
}
