// SPDX-License-Identifier: LGPL-2.1-or-later
// Draws a frame with WebGL 2.
import common from "./common.glsl";
import flatFragment from "./flat.fragment.glsl";
import flatVertex from "./flat.vertex.glsl";
import { towardsColor } from "./geometry.js";
import { paletteBytes } from "./palette.js";
import sceneFragment from "./scene.fragment.glsl";
import sceneVertex from "./scene.vertex.glsl";
import type { Frame } from "./types.js";
import type { Mode, Pane } from "./viewpoint.js";
import { hiddenPoints } from "./visibility.js";

const UNITS = ["points", "color", "palette", "hidden"] as const;
const RESTART = 0xffffffff;

export class Renderer {
  private readonly gl: WebGL2RenderingContext;
  private readonly flat: WebGLProgram;
  private readonly scene: WebGLProgram;
  private mesh = { width: 0, height: 0, indices: 0 };
  private uploaded: Frame | null = null;
  private masked: Frame | null = null;

  constructor(private readonly canvas: HTMLCanvasElement) {
    // With several samples to a pixel, a triangle's values are taken from beyond its sides, and tears would show.
    const gl = canvas.getContext("webgl2", { antialias: false, preserveDrawingBuffer: true });
    if (!gl) throw new Error("This browser has no WebGL 2, which the player draws with.");
    this.gl = gl;
    this.flat = this.program(flatVertex, flatFragment);
    this.scene = this.program(sceneVertex, sceneFragment);
    UNITS.forEach((name, unit) => {
      gl.activeTexture(gl.TEXTURE0 + unit);
      gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
      for (const filter of [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER]) {
        gl.texParameteri(gl.TEXTURE_2D, filter, name === "points" ? gl.NEAREST : gl.LINEAR);
      }
      for (const wrap of [gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T])
        gl.texParameteri(gl.TEXTURE_2D, wrap, gl.CLAMP_TO_EDGE);
      const stops = paletteBytes();
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, stops.length / 4, 1, 0, gl.RGBA, gl.UNSIGNED_BYTE, stops);
    });
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, gl.createBuffer());
    gl.enable(gl.DEPTH_TEST);
  }

  /** `range` is the two ends of the palette, in metres. With no frame or no panes, it shows nothing. */
  draw(frame: Frame | null, mode: Mode, panes: Pane[], range: [number, number]): void {
    const { gl, canvas } = this;
    const ratio = devicePixelRatio;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * ratio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    if (!frame) return;
    if (frame !== this.uploaded) this.upload(frame);
    for (const pane of panes) {
      const program = pane.eye ? this.scene : this.flat;
      const at = (name: string) => gl.getUniformLocation(program, name);
      gl.useProgram(program);
      UNITS.forEach((name, unit) => gl.uniform1i(at(name), unit));
      gl.uniform2fv(at("range"), range);
      gl.uniform1f(at("colored"), Number(frame.color !== null && mode !== "depth"));
      gl.viewport(
        ...([pane.left, canvas.clientHeight - pane.top - pane.height, pane.width, pane.height].map((part) =>
          Math.round(part * ratio),
        ) as [number, number, number, number]),
      );
      if (!pane.eye) {
        gl.drawArrays(gl.TRIANGLES, 0, 3);
        continue;
      }
      if (frame !== this.masked && frame.color && mode !== "depth") this.uploadHidden(frame);
      // A matrix that is given row by row multiplies from the right in GLSL.
      const { turn, shift, focal, offset } = pane.eye;
      gl.uniformMatrix3fv(at("turn"), false, turn);
      gl.uniform3fv(at("shift"), shift);
      gl.uniform4f(
        at("projection"),
        (2 * focal) / pane.width,
        (2 * focal) / pane.height,
        (2 * offset) / pane.width,
        range[0] / 50,
      );
      const toColor = towardsColor(frame);
      const {
        intrinsics,
        size: [across, down],
        skew,
        fisheye,
        distortion,
      } = frame.camera;
      const [fx, fy, cx, cy] = intrinsics ?? [1, 1, 0, 0];
      gl.uniformMatrix3fv(at("colorTurn"), false, toColor.turn);
      gl.uniform3fv(at("colorShift"), toColor.shift);
      gl.uniform4f(at("lens"), fx / across, fy / down, (cx + 0.5) / across, (cy + 0.5) / down);
      gl.uniform2f(at("lensKind"), skew / across, Number(fisheye));
      gl.uniform1fv(at("k"), distortion.slice(0, 8));
      gl.drawElements(gl.TRIANGLE_STRIP, this.indicesFor(frame), gl.UNSIGNED_INT, 0);
    }
  }

  private upload(frame: Frame): void {
    const { gl } = this;
    gl.activeTexture(gl.TEXTURE0 + UNITS.indexOf("points"));
    if (frame.points)
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGB32F, frame.width, frame.height, 0, gl.RGB, gl.FLOAT, frame.points);
    gl.activeTexture(gl.TEXTURE0 + UNITS.indexOf("color"));
    if (frame.color) gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, frame.color);
    this.uploaded = frame;
  }

  // Only the 3D views need it.
  private uploadHidden(frame: Frame): void {
    const { gl } = this;
    const hidden = hiddenPoints(frame);
    const [width, height] = hidden ? [frame.width, frame.height] : [1, 1];
    gl.activeTexture(gl.TEXTURE0 + UNITS.indexOf("hidden"));
    gl.pixelStorei(gl.UNPACK_ALIGNMENT, 1);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.R8, width, height, 0, gl.RED, gl.UNSIGNED_BYTE, hidden ?? new Uint8Array(1));
    this.masked = frame;
  }

  // A strip between each two rows.
  private indicesFor({ width, height }: Frame): number {
    if (width !== this.mesh.width || height !== this.mesh.height) {
      const perStrip = 2 * width + 1;
      const indices = Uint32Array.from({ length: perStrip * (height - 1) }, (_, i) => {
        const along = i % perStrip;
        return along === 2 * width ? RESTART : (Math.floor(i / perStrip) + (along % 2)) * width + (along >> 1);
      });
      this.gl.bufferData(this.gl.ELEMENT_ARRAY_BUFFER, indices, this.gl.STATIC_DRAW);
      this.mesh = { width, height, indices: indices.length };
    }
    return this.mesh.indices;
  }

  private program(vertex: string, fragment: string): WebGLProgram {
    const { gl } = this;
    const program = gl.createProgram();
    let log = "";
    for (const [kind, source] of [
      [gl.VERTEX_SHADER, vertex],
      [gl.FRAGMENT_SHADER, fragment],
    ] as const) {
      const shader = gl.createShader(kind);
      if (!shader) continue;
      gl.shaderSource(shader, `#version 300 es\n${common}${source}`);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
      log += gl.getShaderInfoLog(shader);
    }
    gl.linkProgram(program);
    if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error(`WebGL cannot draw the frame. ${log}`);
    return program;
  }
}
