// SPDX-License-Identifier: LGPL-2.1-or-later
// <mvd-player>. docs/browser.md is its manual.
import { open } from "./clip.js";
import { Controls } from "./controls.js";
import { html } from "./dom.js";
import { type Live, receive } from "./live.js";
import { Playback, SHOWN } from "./playback.js";
import style from "./player.css";
import { plyOf, pngOf } from "./save.js";
import { Stage } from "./stage.js";
import { type Frame, messageOf } from "./types.js";
import { type Mode, MODES } from "./viewpoint.js";
import { Watching } from "./watching.js";

const TURN_STEP = Math.PI / 60;
const ZOOM_STEP = 1.1;
const INVITATION = "Drop a recording here: MP4, Matroska or .mvd.";
const STALL_MS = 1500;
const STALLED = "The stream has stalled.";

export class MvdPlayer extends HTMLElement {
  static readonly observedAttributes = ["src", "mode"];

  readonly #stage = new Stage({ measure: () => this.#emit("measure"), fail: (message) => this.#say(message) });
  readonly #controls = new Controls(this);
  readonly #notice = html("div", { class: "notice", role: "status" }, INVITATION);
  #playback: Playback | null = null;
  #live: Live | null = null;
  #watching: Watching | null = null;
  #stallTimer: ReturnType<typeof setTimeout> | undefined;
  #name = "frame";
  // What holds for the whole recording.
  #remark = "";
  // Counts what was loaded, so that a slow file cannot replace a later one.
  #loads = 0;
  // An element that is upgraded in its page hears of its attributes first.
  #connected = false;

  constructor() {
    super();
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(style);
    const root = this.attachShadow({ mode: "open", delegatesFocus: true });
    root.adoptedStyleSheets = [sheet];
    this.#stage.element.tabIndex = 0;
    this.#stage.element.append(this.#notice);
    root.append(this.#stage.element, this.#controls.element);
    this.#update();
    this.addEventListener("keydown", (event) => this.#press(event));
    for (const name of ["pointerup", "keydown"]) this.addEventListener(name, () => this.#watching?.sound?.unblock());
    this.addEventListener("dragover", (event) => event.preventDefault());
    this.addEventListener("drop", (event) => {
      event.preventDefault();
      const file = event.dataTransfer?.files[0];
      if (file) void this.load(file);
    });
  }

  connectedCallback(): void {
    this.#connected = true;
    if (this.src) this.#open(this.src);
  }

  disconnectedCallback(): void {
    this.#connected = false;
    this.#unload();
  }

  attributeChangedCallback(name: string, _before: string | null, value: string | null): void {
    if (name === "mode") {
      this.#stage.wanted = MODES.find((mode) => mode === value) ?? "color";
      this.#stage.redraw();
      this.#update();
    } else if (this.#connected) {
      if (value) this.#open(value);
      else this.#unload();
    }
  }

  get src(): string {
    return this.getAttribute("src") ?? "";
  }
  set src(url: string) {
    this.setAttribute("src", url);
  }
  /** The mode that is shown, which may have given way to one that the frame allows. */
  get mode(): Mode {
    return this.#stage.mode;
  }
  set mode(mode: Mode) {
    this.setAttribute("mode", mode);
  }
  /** The frame that is shown. It is the player's: do not close its colour. */
  get frame(): Frame | null {
    return this.#stage.frame;
  }
  get index(): number {
    return this.#playback?.index ?? 0;
  }
  /** 0 until the recording is open. */
  get length(): number {
    return this.#playback?.clip.length ?? 0;
  }
  get paused(): boolean {
    return !this.#playback?.playing;
  }
  /** In metres, between the two points that were clicked. */
  get measured(): number | null {
    return this.#stage.measured;
  }
  /** Whether the frame that is shown is of a live stream that has stopped. */
  get stalled(): boolean {
    return this.#stage.element.classList.contains("stalled");
  }
  /** How many seconds of a live stream's sound have been played. */
  get soundPlayed(): number {
    return this.#watching?.sound?.seconds ?? 0;
  }
  /** What the player is telling the user, if anything. */
  get message(): string {
    return this.#notice.textContent ?? "";
  }

  play(): void {
    this.#playback?.play();
  }
  pause(): void {
    this.#playback?.pause();
  }
  toggle(): void {
    this[this.paused ? "play" : "pause"]();
  }
  async seek(index: number): Promise<void> {
    await this.#playback?.seek(index);
  }
  async step(frames: number): Promise<void> {
    await this.#playback?.step(frames);
  }

  /** Shows a URL's or a file's recording. What goes wrong is shown, and told by a "notice" event. */
  async load(from: string | Blob): Promise<void> {
    this.#unload();
    const turn = this.#loads;
    const name = from instanceof File ? from.name : typeof from === "string" ? from.split(/[?#]/)[0] : "";
    this.#name =
      name
        .split("/")
        .pop()
        ?.replace(/\.[^.]*$/, "") || "frame";
    this.#say("Opening…");
    try {
      await this.#showStart(from, turn);
      if (turn !== this.#loads) return;
      const clip = await open(from, { plainVideo: true });
      if (turn !== this.#loads) return clip.close();
      this.#remark = clip.notes.map((note) => note.text).join(" ");
      this.#playback = new Playback(clip, {
        frame: (frame) => this.#show(frame),
        changed: () => this.#update(),
        fail: (message) => this.#say(message),
        loops: () => this.hasAttribute("loop"),
      });
      await this.seek(0);
      if (turn !== this.#loads) return;
      this.#emit("load");
      if (this.hasAttribute("autoplay")) this.play();
    } catch (error) {
      if (turn === this.#loads) this.#say(messageOf(error));
    }
  }

  /** Shows a WebRTC receiver's stream until something else is loaded. Call it in the connection's "track" event. */
  async receive(receiver: RTCRtpReceiver): Promise<void> {
    this.#unload();
    const turn = this.#loads;
    this.#name = "live";
    this.#say("Waiting for the stream…");
    try {
      const live = (this.#live = receive(receiver));
      for (;;) this.#showLive(await live.next(SHOWN));
    } catch (error) {
      if (turn === this.#loads) this.#say(messageOf(error));
    }
  }

  /** Shows the stream of `mvd serve` at this URL, with its sound, until something else is loaded. */
  watch(url: string): void {
    this.#unload();
    this.#name = "live";
    this.#say("Waiting for the stream…");
    this.#watching = new Watching(new URL(url, document.baseURI).href, {
      frame: (frame) => this.#showLive(frame),
      fail: (message) => this.#say(message),
      disconnected: () => this.#stall(`${STALLED} Connecting again…`),
    });
  }

  /** Offers the frame that is shown as a download. */
  async save(kind: "ply" | "png"): Promise<void> {
    const frame = this.frame;
    if (!frame?.points) return;
    const unit = kind === "png" && frame.depth instanceof Float32Array ? "-mm" : "";
    const download = `${this.#name}-${this.index}${unit}.${kind}`;
    const href = URL.createObjectURL(kind === "ply" ? plyOf(frame) : await pngOf(frame));
    html("a", { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  // A file with no index must be gone through to be opened, and its first frame need not wait for that.
  async #showStart(from: string | Blob, turn: number): Promise<void> {
    const start = await open(from, { startOnly: true }).catch(() => null);
    const frame = await start?.frame(0, SHOWN).catch(() => null);
    start?.close();
    if (frame && turn === this.#loads) this.#show(frame);
  }

  #open(url: string): void {
    if (this.hasAttribute("live")) this.watch(url);
    else void this.load(url);
  }

  // An old frame must not pass for a live one.
  #showLive(frame: Frame): void {
    this.#endStall();
    this.#stallTimer = setTimeout(() => this.#stall(STALLED), STALL_MS);
    this.#remark = this.#watching?.lacksSound
      ? "This browser cannot decode the sound here. It needs HTTPS or localhost."
      : this.#watching?.sound?.isBlocked
        ? "Click for sound."
        : "";
    this.#show(frame);
  }

  #stall(message: string): void {
    clearTimeout(this.#stallTimer);
    this.#stage.element.classList.add("stalled");
    this.#say(message);
  }

  #endStall(): void {
    clearTimeout(this.#stallTimer);
    this.#stage.element.classList.remove("stalled");
  }

  #unload(): void {
    ++this.#loads;
    this.#playback?.close();
    this.#live?.close();
    this.#watching?.close();
    this.#endStall();
    this.#playback = this.#live = this.#watching = null;
    this.#remark = "";
    this.#stage.show(null);
    this.#say(INVITATION);
    this.#update();
  }

  #show(frame: Frame): void {
    for (const note of frame.notes) if (note.code !== "damaged") this.#remark += ` ${note.text}`;
    this.#say([this.#remark, ...frame.problems].join(" ").trim());
    this.#stage.show(frame);
    this.#update();
    this.#emit("frame");
  }

  #say(message: string): void {
    if (message === this.message) return;
    this.#notice.textContent = message;
    if (message) this.#emit("notice");
  }

  #update(): void {
    this.#controls.update(this.#stage, this.#playback);
  }

  #emit(name: string): void {
    this.dispatchEvent(new Event(name));
  }

  #press(event: KeyboardEvent): void {
    const { orbit, turns } = this.#stage;
    const focus = event.composedPath()[0];
    const taken =
      focus instanceof HTMLInputElement ? /^(Arrow|Home|End)/ : focus instanceof HTMLButtonElement ? /^ $/ : null;
    if (event.ctrlKey || event.metaKey || event.altKey || taken?.test(event.key)) return;
    const actions: Record<string, (() => unknown) | undefined> = {
      " ": () => this.toggle(),
      ",": () => this.step(-1),
      ".": () => this.step(1),
      Home: () => this.seek(0),
      End: () => this.seek(this.length),
      Escape: () => this.#stage.reset(),
      ArrowLeft: () => (turns ? orbit.turn(-TURN_STEP, 0) : this.step(-1)),
      ArrowRight: () => (turns ? orbit.turn(TURN_STEP, 0) : this.step(1)),
      ...(turns && {
        ArrowUp: () => orbit.turn(0, -TURN_STEP),
        ArrowDown: () => orbit.turn(0, TURN_STEP),
        "+": () => orbit.zoom(ZOOM_STEP),
        "-": () => orbit.zoom(1 / ZOOM_STEP),
      }),
      ...Object.fromEntries(MODES.map((mode, index) => [index + 1, () => (this.mode = mode)])),
    };
    const action = actions[event.key];
    if (!action) return;
    event.preventDefault();
    action();
    this.#stage.redraw();
  }
}
