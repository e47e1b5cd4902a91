// SPDX-License-Identifier: LGPL-2.1-or-later
// Mouse and touch on the picture: pointing, clicking, turning, moving and zooming.
import type { Orbit } from "./viewpoint.js";

// In CSS pixels: a press that moves less is a click.
const SLOP = 5;
const RADIANS_ACROSS = 2.2;

export interface Gestures {
  orbit: Orbit;
  /** Whether dragging and the wheel move the orbit. */
  turns(): boolean;
  moved(): void;
  /** With null, the pointer has left. */
  point(at: [number, number] | null): void;
  click(at: [number, number]): void;
}

export function watchGestures(surface: HTMLElement, on: Gestures): void {
  const pressed = new Map<number, [number, number]>();
  let travelled = 0;
  surface.onpointerdown = (event) => {
    if (pressed.size === 0) travelled = 0;
    pressed.set(event.pointerId, [event.offsetX, event.offsetY]);
    surface.setPointerCapture(event.pointerId);
  };
  surface.onpointermove = (event) => {
    const now: [number, number] = [event.offsetX, event.offsetY];
    const before = pressed.get(event.pointerId);
    if (!before) return on.point(now);
    pressed.set(event.pointerId, now);
    const [across, down] = [now[0] - before[0], now[1] - before[1]];
    travelled += Math.hypot(across, down);
    if (travelled < SLOP || !on.turns()) return;
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    const apart = (at: number[]) => (other ? Math.hypot(at[0] - other[0], at[1] - other[1]) + 1 : 1);
    const unit = surface.clientWidth * pressed.size;
    if (other || event.shiftKey || event.buttons > 1) {
      on.orbit.zoom(apart(now) / apart(before));
      on.orbit.pan = [across, down].map((step, axis) => on.orbit.pan[axis] + (on.orbit.reach * step) / unit);
    } else {
      on.orbit.turn((RADIANS_ACROSS * across) / unit, (RADIANS_ACROSS * down) / unit);
    }
    on.point(null);
    on.moved();
  };
  surface.onpointerup = (event) => {
    const alone = pressed.delete(event.pointerId) && pressed.size === 0;
    if (alone && travelled < SLOP && event.button === 0) on.click([event.offsetX, event.offsetY]);
  };
  surface.onpointercancel = (event) => pressed.delete(event.pointerId);
  surface.onpointerleave = () => on.point(null);
  surface.oncontextmenu = () => !on.turns();
  surface.addEventListener(
    "wheel",
    (event) => {
      if (!on.turns()) return;
      event.preventDefault();
      on.orbit.zoom(Math.exp(-event.deltaY / (event.deltaMode ? 20 : 600)));
      on.moved();
    },
    { passive: false },
  );
}
