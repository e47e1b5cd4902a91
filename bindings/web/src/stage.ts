// SPDX-License-Identifier: LGPL-2.1-or-later
// One frame on the screen, with its legend, the distance under the pointer, and a measured length.
import { html, svg } from "./dom.js";
import { distance, type Point, spreadOf } from "./geometry.js";
import { watchGestures } from "./gestures.js";
import { GRADIENT, lengthText, metresAt } from "./palette.js";
import { Renderer } from "./renderer.js";
import { type Frame, messageOf } from "./types.js";
import { type Mode, Orbit, type Pane, panesOf, pick } from "./viewpoint.js";

// The palette's ends stay until the scene's are this many times off, so that the colours do not flicker.
const RANGE_SLACK = 1.35;

export class Stage {
  readonly orbit = new Orbit();
  readonly element: HTMLElement;
  frame: Frame | null = null;
  /** What the user chose. It gives way where the frame lacks the picture. */
  wanted: Mode = "color";

  private readonly canvas = html("canvas");
  private readonly marks = svg("svg", { class: "marks" });
  private readonly ticks = html("div", { class: "ticks" });
  private readonly legend;
  private renderer: Renderer | null = null;
  private range: [number, number] | null = null;
  private pointer: [number, number] | null = null;
  private ends: Point[] = [];
  private pending = 0;

  constructor(private readonly on: { measure(): void; fail(message: string): void }) {
    const bar = html("div", { class: "ramp" });
    bar.style.background = GRADIENT;
    this.legend = html("div", { class: "legend", hidden: "" }, bar, this.ticks);
    this.element = html("div", { class: "stage" }, this.canvas, this.marks, this.legend);
    new ResizeObserver(() => this.redraw()).observe(this.canvas);
    this.canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
    this.canvas.addEventListener("webglcontextrestored", () => {
      this.renderer = null;
      this.redraw();
    });
    watchGestures(this.canvas, {
      orbit: this.orbit,
      turns: () => this.turns,
      moved: () => this.redraw(),
      point: (at) => {
        this.pointer = at;
        this.mark();
      },
      click: (at) => this.addEnd(at),
    });
  }

  get mode(): Mode {
    if (this.frame && !this.frame.points) return "color";
    return this.wanted === "color" && this.frame && !this.frame.color ? "depth" : this.wanted;
  }

  get turns(): boolean {
    return this.mode === "3d" || this.mode === "stereo";
  }

  /** In metres, between the two points that were clicked. */
  get measured(): number | null {
    return this.ends.length === 2 ? distance(this.ends[0], this.ends[1]) : null;
  }

  /** It takes the frame over. Null starts afresh, for another recording. */
  show(frame: Frame | null): void {
    this.frame?.color?.close();
    this.frame = frame;
    const spread = frame?.points && spreadOf(frame.points);
    if (!frame) {
      this.range = null;
      this.reset();
    } else if (spread) {
      if (!this.range) this.orbit.pivot = spread.middle;
      const off = (old: number, end: number) => Math.abs(Math.log(old / end)) > Math.log(RANGE_SLACK);
      if (!this.range || off(this.range[0], spread.near) || off(this.range[1], spread.far)) {
        this.range = [spread.near, spread.far];
      }
    }
    this.draw();
  }

  reset(): void {
    this.orbit.reset();
    this.ends = [];
    this.redraw();
  }

  redraw(): void {
    this.pending ||= requestAnimationFrame(() => this.draw());
  }

  private panes(): Pane[] {
    const { frame, canvas } = this;
    if (!frame?.points && !frame?.color) return [];
    return panesOf(frame, this.mode, this.orbit, canvas.clientWidth, canvas.clientHeight);
  }

  private draw(): void {
    cancelAnimationFrame(this.pending);
    this.pending = 0;
    const [near, far] = this.range ?? [1, 2];
    try {
      if (this.frame) this.renderer ??= new Renderer(this.canvas);
      this.renderer?.draw(this.frame, this.mode, this.panes(), [near, far]);
    } catch (error) {
      this.on.fail(messageOf(error));
    }
    this.canvas.classList.toggle("turns", this.turns);
    this.legend.hidden = !this.frame?.points || !this.range || (this.mode !== "depth" && this.frame.color !== null);
    this.ticks.replaceChildren(
      ...[0, 1 / 3, 2 / 3, 1].map((share) =>
        html("span", {}, `${Number(metresAt(share, near, far).toPrecision(3))} m`),
      ),
    );
    this.mark();
  }

  private addEnd(at: [number, number]): void {
    const point = this.frame && pick(this.frame, this.mode, this.panes(), ...at);
    this.ends = !point ? [] : this.ends.length === 1 ? [this.ends[0], point] : [point];
    this.mark();
    if (this.measured !== null) this.on.measure();
  }

  private mark(): void {
    const panes = this.panes();
    const label = (x: number, y: number, text: string, kind: string) =>
      svg(
        "text",
        {
          x: Math.max(70, Math.min(this.canvas.clientWidth - 70, x)),
          y: Math.max(18, y - 14),
          class: kind,
        },
        text,
      );
    const drawn = panes.flatMap((pane) => {
      const [a, b] = this.ends.map((end) => pane.place(end));
      const dots = [a, b].flatMap((end) => (end ? [svg("circle", { cx: end[0], cy: end[1], r: 4.5 })] : []));
      if (!a || !b || this.measured === null) return dots;
      const text = (this.frame?.assumedLens ? "about " : "") + lengthText(this.measured);
      return [
        svg("line", { x1: a[0], y1: a[1], x2: b[0], y2: b[1] }),
        ...dots,
        label((a[0] + b[0]) / 2, (a[1] + b[1]) / 2, text, "length"),
      ];
    });
    const under = this.pointer && this.frame && pick(this.frame, this.mode, panes, ...this.pointer);
    if (under && this.pointer) drawn.push(label(...this.pointer, lengthText(under[2]), "distance"));
    this.marks.replaceChildren(...drawn);
  }
}
