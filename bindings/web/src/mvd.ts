// SPDX-License-Identifier: LGPL-2.1-or-later
// The bundle's entry: open() and receive() for programs, and <mvd-player> for pages.
import { MvdPlayer } from "./player.js";

export { type Clip, open } from "./clip.js";
export { type Live, receive } from "./live.js";
export { plyOf, pngOf } from "./save.js";
export type { Camera, Depth, Frame, FrameOptions, Note, OpenOptions } from "./types.js";
export type { Mode } from "./viewpoint.js";
export { MvdPlayer };

declare global {
  interface HTMLElementTagNameMap {
    "mvd-player": MvdPlayer;
  }
}

if (!customElements.get("mvd-player")) customElements.define("mvd-player", MvdPlayer);
