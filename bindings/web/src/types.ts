// SPDX-License-Identifier: LGPL-2.1-or-later
// What a frame holds. All of it is of view 0.

/** Its axes are x right, y down and z forward. */
export interface Camera {
  /** fx, fy, cx and cy, in pixels of a picture of `size`. */
  intrinsics: [number, number, number, number] | null;
  size: [number, number];
  skew: number;
  fisheye: boolean;
  /** In OpenCV's order. */
  distortion: number[];
  /** A world point p lies at rotation × (p − centre). The rotation is row by row. */
  pose: { rotation: number[]; centre: number[] } | null;
}

export type Depth = Uint8Array | Uint16Array | Float32Array;

/** What the decoders assumed, mended or doubt. The code is stable; the manual lists them. */
export interface Note {
  code: string;
  text: string;
}

/** The code is a stable name for the cause, such as "plain-video" or "damaged", or else empty. */
export class CodedError extends Error {
  constructor(
    message: string,
    readonly code: string,
  ) {
    super(message);
  }
}

export interface Frame {
  /** As it was recorded, row by row. It is null only where `problems` says why. */
  depth: Depth | null;
  width: number;
  height: number;
  depthFormat: "metric" | "inverse" | "disparity" | "kinect-raw";
  /** Stored units to a metre, or for disparity to a pixel. The other formats have none. */
  depthScale: number | null;
  /** How far the depth may be from its source: in stored units, or as a fraction. Null is unbounded or unknown. */
  errorBound: [number, number] | null;
  /** fx, fy, cx and cy of the colour camera, or of the only one. */
  intrinsics: Camera["intrinsics"];
  depthIntrinsics: Camera["intrinsics"];
  camera: Camera;
  depthCamera: Camera;
  /** When the depth and the colour were captured, in nanoseconds since 1970. */
  timeNs: bigint | null;
  colorTimeNs: bigint | null;
  /** If asked for: x, y and z of each sample, in metres in the depth camera's frame; NaN where there is no reading. */
  points: Float32Array | null;
  /** The recording has no intrinsics, so `points` and the cameras assume 63 degrees across. */
  assumedLens: boolean;
  /** If asked for. Close it when you are done with it. */
  color: ImageBitmap | null;
  /** Why a picture is missing, in words for the user. */
  problems: string[];
  /** Those that came up while this frame was read. */
  notes: Note[];
}

export interface FrameOptions {
  color?: boolean;
  points?: boolean;
  /** Where the depth cannot be had, give the rest and say so in `problems`, rather than fail. */
  partial?: boolean;
}

export interface OpenOptions {
  /** Refuse a frame of more samples, over all its pictures. The default is 2²⁵. */
  maxSamples?: number;
  /** Open only the start of the file, which is quick however it is indexed. */
  startOnly?: boolean;
  /** Open ordinary video too. Its frames must be asked for with `partial`. */
  plainVideo?: boolean;
}

export interface ClipInfo {
  views: number;
  /** When each frame is shown, in seconds from the first that players show. */
  times: Float64Array;
  /** What was found damaged or cut off on opening. */
  damage: string | null;
  /** Those that came up on opening. */
  notes: Note[];
}

export const DEFAULT_MAX_SAMPLES = 2 ** 25;

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function codeOf(error: unknown): string {
  return error instanceof CodedError ? error.code : "";
}
