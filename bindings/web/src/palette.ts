// SPDX-License-Identifier: LGPL-2.1-or-later
// The colours of depth. Lightness falls steadily with distance, so that they read without their hues too.

const STOPS = ["#fff3b0", "#fdc24f", "#f58a3c", "#de5256", "#a8357d", "#683594", "#33408f", "#16395c"];

/** In CSS, from near on the left to far on the right. */
export const GRADIENT = `linear-gradient(to right, ${STOPS.join(", ")})`;

/** Red, green, blue and alpha of each stop, from near to far. */
export function paletteBytes(): Uint8Array {
  return Uint8Array.from(
    STOPS.flatMap((stop) => [1, 3, 5].map((at) => parseInt(stop.slice(at, at + 2), 16)).concat(255)),
  );
}

/** The distance that has the colour at `share` of the way. Each doubling takes an equal part. */
export function metresAt(share: number, near: number, far: number): number {
  return near * (far / near) ** share;
}

export function lengthText(metres: number): string {
  return `${metres.toFixed(metres < 10 ? 3 : metres < 100 ? 2 : 0)} m`;
}
