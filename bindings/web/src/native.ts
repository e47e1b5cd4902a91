// SPDX-License-Identifier: LGPL-2.1-or-later
// The decoders, as WebAssembly. glue.cpp is the other side, and says what each call's figures are.
import instantiate from "mvd-decoders";
import type { Camera, Frame } from "./types.js";

type Call =
  "open_file" | "open_track" | "locate" | "base_picture" | "read" | "open_stream" | "send" | "depth" | "points";
type Query = "message" | "figures" | "bytes" | "byte_count" | "describe_clip";
type Module = Record<`_web_${Call | Query}` | "_malloc" | "_free", (...numbers: number[]) => number> & {
  HEAPU8: Uint8Array<ArrayBuffer>;
  UTF8ToString(address: number): string;
};

/** Gives `count` bytes from an offset of a file, or a track's sample of that number. What it throws is passed on. */
export type FetchBytes = (place: number, count: number) => Uint8Array;

const CAMERA_FIGURES = 36;
const KINDS = ["metric", "inverse", "disparity", "kinect-raw"] as const;
// A Kinect's, as everywhere in gst-mvd.
const FOCAL_PER_WIDTH = 525 / 640;

function cameraOf(figures: number[]): Camera {
  const [hasLens, fx, fy, cx, cy, skew, fisheye, width, height, hasPose] = figures;
  return {
    intrinsics: hasLens ? [fx, fy, cx, cy] : null,
    size: [width, height],
    skew,
    fisheye: fisheye !== 0,
    distortion: figures.slice(10, 24),
    pose: hasPose ? { rotation: figures.slice(24, 33), centre: figures.slice(33, 36) } : null,
  };
}

/** What `own` lacks is the other camera's, and the figures are for a picture of `size`. */
function completed(own: Camera, other: Camera, size: [number, number]): Camera {
  const lens = own.intrinsics ? own : other;
  const pose = own.pose ?? other.pose;
  if (!lens.intrinsics) return { ...lens, size, pose };
  const [fx, fy, cx, cy] = lens.intrinsics;
  const [across, down] = [size[0] / lens.size[0], size[1] / lens.size[1]];
  const intrinsics: Camera["intrinsics"] =
    across === 1 && down === 1
      ? lens.intrinsics
      : [fx * across, fy * down, (cx + 0.5) * across - 0.5, (cy + 0.5) * down - 0.5];
  return { ...lens, intrinsics, skew: lens.skew * across, size, pose };
}

function timeOf([known, high, low]: number[]): bigint | null {
  return known ? (BigInt(high) << 32n) + BigInt(low) : null;
}

export class Native {
  private thrown: unknown = null;

  private constructor(private readonly module: Module) {}

  static async load(fetchBytes: FetchBytes): Promise<Native> {
    const native: Native = new Native(
      (await instantiate({
        locateFile: (name: string) => new URL(name, import.meta.url).href,
        fetchBytes: (place: number, into: number, count: number) => {
          try {
            const bytes = fetchBytes(place, count);
            if (bytes.length !== count) throw new Error("The file is cut off, or has changed.");
            native.module.HEAPU8.set(bytes, into >>> 0);
            return 0;
          } catch (error) {
            native.thrown = error;
            return -1;
          }
        },
      })) as Module,
    );
    return native;
  }

  /** An array among the arguments stands for its address and its length. */
  call(name: Call, ...given: (number | boolean | Uint8Array | Float64Array)[]): void {
    const lent: number[] = [];
    const numbers = given.flatMap((value) => {
      if (typeof value !== "object") return [Number(value)];
      const address = this.module._malloc(value.byteLength + 1) >>> 0;
      if (!address) throw new Error("The browser is out of memory.");
      lent.push(address);
      this.module.HEAPU8.set(new Uint8Array(value.buffer, value.byteOffset, value.byteLength), address);
      return [address, value.length];
    });
    this.thrown = null;
    const status = this.module[`_web_${name}`](...numbers);
    lent.forEach((address) => this.module._free(address));
    if (status === 0) return;
    throw this.thrown ?? new Error(this.module.UTF8ToString(this.module._web_message()));
  }

  figures(count: number): number[] {
    return Array.from(new Float64Array(this.module.HEAPU8.buffer, this.module._web_figures() >>> 0, count));
  }

  bytes(): ArrayBuffer {
    const start = this.module._web_bytes() >>> 0;
    return this.module.HEAPU8.buffer.slice(start, start + this.module._web_byte_count());
  }

  describeClip() {
    const damage = this.module.UTF8ToString(this.module._web_describe_clip());
    const [frames, views, needsTexture, width, height] = this.figures(5);
    const colorSize: [number, number] | null = width > 0 ? [width, height] : null;
    return { frames, views, depthNeedsColor: needsTexture !== 0, colorSize, damage };
  }

  /** The frame that was last decoded, without its colour. */
  frame(colorSize: [number, number] | null, withPoints: boolean): Frame {
    this.call("depth");
    const figures = this.figures(11 + 2 * CAMERA_FIGURES);
    const [format, width, height, kind, scale] = figures;
    const depth = format ? new [Uint8Array, Uint16Array, Float32Array][format - 1](this.bytes()) : null;
    const ofDepth = cameraOf(figures.slice(11));
    const ofColor = cameraOf(figures.slice(11 + CAMERA_FIGURES));
    const assumedLens = withPoints && depth !== null && !ofDepth.intrinsics && !ofColor.intrinsics;
    const focal = assumedLens ? FOCAL_PER_WIDTH * width : 0;
    if (assumedLens) {
      ofDepth.intrinsics = [focal, focal, (width - 1) / 2, (height - 1) / 2];
      ofDepth.size = [width, height];
    }
    if (withPoints && depth) this.call("points", focal);
    const camera = completed(ofColor, ofDepth, colorSize ?? [width, height]);
    const depthCamera = completed(ofDepth, ofColor, depth ? [width, height] : camera.size);
    return {
      depth,
      width,
      height,
      camera,
      depthCamera,
      assumedLens,
      depthFormat: KINDS[kind],
      depthScale: KINDS[kind] === "metric" || KINDS[kind] === "disparity" ? scale : null,
      intrinsics: assumedLens ? null : camera.intrinsics,
      depthIntrinsics: assumedLens ? null : depthCamera.intrinsics,
      timeNs: timeOf(figures.slice(5, 8)),
      colorTimeNs: timeOf(figures.slice(8, 11)),
      points: withPoints && depth ? new Float32Array(this.bytes()) : null,
      color: null,
      problems: [],
    };
  }
}
