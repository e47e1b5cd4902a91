// SPDX-License-Identifier: LGPL-2.1-or-later
// The decoders, as WebAssembly. glue.cpp is the other side.
import instantiate from "mvd-decoders";
import { type Camera, CodedError, type Frame, type Note } from "./types.js";

type Size = [number, number];

/** A picture's size and time, and the camera that applies to it. */
interface PictureFacts extends Pick<Camera, "skew" | "fisheye" | "distortion"> {
  size?: Size;
  timeNs?: bigint;
  intrinsics?: [number, number, number, number];
  rotation?: number[];
  centre?: number[];
}

/** What each call leaves in Module.answer. */
interface Answers {
  open_file: unknown;
  open_track: unknown;
  open_stream: unknown;
  read: unknown;
  describe_clip: { times: ArrayBuffer; views: number; depthNeedsColor: boolean; colorSize?: Size; damage: string };
  locate: { place: number; keyPlace: number };
  base_picture: { data: ArrayBuffer; key: boolean; hevc: boolean };
  send: unknown;
  describe_stream: { colorSize?: Size };
  frame: Pick<Frame, "assumedLens" | "depthFormat"> &
    Record<"ofDepth" | "ofColor", PictureFacts> &
    Partial<Record<"uint8" | "uint16" | "float32" | "points", ArrayBuffer>> & {
      depthScale?: number;
      errorBound?: [number, number];
    };
}

type Module = Record<
  `_web_${keyof Answers | "message" | "error_code"}` | "_malloc" | "_free",
  (...numbers: number[]) => number
> & {
  HEAPU8: Uint8Array<ArrayBuffer>;
  UTF8ToString(address: number): string;
  answer: unknown;
  notes: Note[];
};

/**
 * Gives `count` bytes from an offset of a file, or a track's sample of that number. An error with the code "damaged"
 * says that the sample is lost, and any other is passed on.
 */
export type FetchBytes = (place: number, count: number) => Uint8Array;

// libmvd's MVD_ERROR_DAMAGED.
const SAMPLE_IS_LOST = 3;

function cameraOf({ intrinsics, skew, fisheye, distortion, rotation, centre }: PictureFacts, size: Size): Camera {
  const pose = rotation && centre ? { rotation, centre } : null;
  return { intrinsics: intrinsics ?? null, size, skew, fisheye, distortion, pose };
}

export class Native {
  private thrown: unknown = null;

  private constructor(private readonly module: Module) {}

  static async load(fetchBytes: FetchBytes): Promise<Native> {
    const native: Native = new Native(
      (await instantiate({
        locateFile: (name: string) => new URL(name, import.meta.url).href,
        notes: [],
        fetchBytes: (place: number, into: number, count: number) => {
          try {
            const bytes = fetchBytes(place, count);
            if (bytes.length !== count) throw new Error("The file is cut off, or has changed.");
            native.module.HEAPU8.set(bytes, into >>> 0);
            return 0;
          } catch (error) {
            if (error instanceof CodedError && error.code === "damaged") return SAMPLE_IS_LOST;
            native.thrown = error;
            return -1;
          }
        },
      })) as Module,
    );
    return native;
  }

  /** An array among the arguments stands for its address and its length. */
  call<Name extends keyof Answers>(
    name: Name,
    ...given: (number | boolean | Uint8Array | Float64Array)[]
  ): Answers[Name] {
    const { module } = this;
    const lent: number[] = [];
    const numbers = given.flatMap((value) => {
      if (typeof value !== "object") return [Number(value)];
      const address = module._malloc(value.byteLength + 1) >>> 0;
      if (!address) throw new Error("The browser is out of memory.");
      lent.push(address);
      module.HEAPU8.set(new Uint8Array(value.buffer, value.byteOffset, value.byteLength), address);
      return [address, value.length];
    });
    this.thrown = null;
    const status = module[`_web_${name as keyof Answers}`](...numbers);
    lent.forEach((address) => module._free(address));
    if (status === 0) return module.answer as Answers[Name];
    throw (
      this.thrown ??
      new CodedError(module.UTF8ToString(module._web_message()), module.UTF8ToString(module._web_error_code()))
    );
  }

  /** Those since the last time. */
  takeNotes(): Note[] {
    return this.module.notes.splice(0);
  }

  /** The frame that was last decoded, without its colour. `colorSize` serves if there is no such frame. */
  frame(colorSize: Size | null, withPoints: boolean): Frame {
    const found = this.call("frame", withPoints);
    const { ofDepth, ofColor, assumedLens, uint8, uint16, float32 } = found;
    const depth = uint8
      ? new Uint8Array(uint8)
      : uint16
        ? new Uint16Array(uint16)
        : float32
          ? new Float32Array(float32)
          : null;
    const [width, height] = (depth && ofDepth.size) ?? [0, 0];
    const camera = cameraOf(ofColor, ofColor.size ?? ofDepth.size ?? colorSize ?? [0, 0]);
    const depthCamera = cameraOf(ofDepth, ofDepth.size ?? camera.size);
    return {
      depth,
      width,
      height,
      camera,
      depthCamera,
      assumedLens,
      depthFormat: found.depthFormat,
      depthScale: found.depthScale ?? null,
      errorBound: found.errorBound ?? null,
      intrinsics: assumedLens ? null : camera.intrinsics,
      depthIntrinsics: assumedLens ? null : depthCamera.intrinsics,
      timeNs: ofDepth.timeNs ?? null,
      colorTimeNs: ofColor.timeNs ?? null,
      points: found.points ? new Float32Array(found.points) : null,
      color: null,
      problems: [],
      notes: this.takeNotes(),
    };
  }
}
