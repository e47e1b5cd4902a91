// SPDX-License-Identifier: LGPL-2.1-or-later
// The bar under the picture.
import { button, html, icon } from "./dom.js";
import type { Playback } from "./playback.js";
import type { Stage } from "./stage.js";
import { type Mode, MODES } from "./viewpoint.js";

const PLAY = "M4 2v12l10-6z";
const PAUSE = "M3 2h4v12H3zM9 2h4v12H9z";
const BACK = "M3 3h2v10H3zM13 3v10L6 8z";
const ON = "M11 3h2v10h-2zM3 3v10l7-5z";
const NAMES: Record<Mode, string> = { color: "Colour", depth: "Depth", "3d": "3D", stereo: "Stereo" };

export interface Commands {
  mode: Mode;
  toggle(): void;
  seek(index: number): unknown;
  step(frames: number): unknown;
  save(kind: "ply" | "png"): unknown;
}

function clock(seconds: number): string {
  return `${Math.floor(seconds / 60)}:${(seconds % 60).toFixed(2).padStart(5, "0")}`;
}

export class Controls {
  readonly element: HTMLElement;
  private readonly play: HTMLButtonElement;
  private readonly slider = html("input", { type: "range", min: 0, "aria-label": "Frame" });
  private readonly time = html("span", { class: "time" });
  private readonly transport: HTMLElement;
  private readonly modes: HTMLButtonElement[];
  private readonly saves: HTMLButtonElement[];
  private playing = false;

  constructor(commands: Commands) {
    this.play = button("Play or pause (space)", icon(PLAY), () => commands.toggle());
    this.slider.oninput = () => commands.seek(this.slider.valueAsNumber);
    this.transport = html(
      "div",
      { class: "transport" },
      button("One frame back (,)", icon(BACK), () => commands.step(-1)),
      this.play,
      button("One frame on (.)", icon(ON), () => commands.step(1)),
      this.slider,
      this.time,
    );
    this.modes = MODES.map((mode, index) =>
      button(`${NAMES[mode]} (${index + 1})`, NAMES[mode], () => (commands.mode = mode)),
    );
    this.saves = [
      button("Save this frame as a point cloud", "PLY", () => commands.save("ply")),
      button("Save this depth map as a 16-bit PNG", "PNG", () => commands.save("png")),
    ];
    this.element = html(
      "div",
      { class: "controls", part: "controls" },
      this.transport,
      html("div", { class: "modes", role: "group", "aria-label": "View" }, ...this.modes),
      html("div", {}, ...this.saves),
    );
  }

  update({ frame, mode }: Stage, playback: Playback | null): void {
    this.modes.forEach((choice, index) => {
      choice.ariaPressed = String(MODES[index] === mode);
      choice.disabled = !(MODES[index] === "color" ? frame?.color : frame?.points);
    });
    for (const save of this.saves) save.disabled = !frame?.points;
    this.transport.style.visibility = playback ? "" : "hidden";
    if (!playback) return;
    const { index, clip, playing } = playback;
    if (playing !== this.playing) this.play.replaceChildren(icon(playing ? PAUSE : PLAY));
    this.playing = playing;
    this.slider.max = String(clip.length - 1);
    if (!this.slider.matches(":active")) this.slider.value = String(index);
    this.time.textContent = `${clock(clip.times[index])} · ${index} / ${clip.length - 1}`;
  }
}
