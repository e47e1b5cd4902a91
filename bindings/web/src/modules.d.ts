// SPDX-License-Identifier: LGPL-2.1-or-later
// What the bundler and the browser's workers supply.
declare module "*.css" {
  const text: string;
  export default text;
}

declare module "*.glsl" {
  const text: string;
  export default text;
}

declare module "mvd-decoders" {
  export default function instantiate(imports: object): Promise<unknown>;
}

declare class FileReaderSync {
  readAsArrayBuffer(blob: Blob): ArrayBuffer;
}

declare interface TransformEvent extends Event {
  transformer: ReadableWritablePair & { options: { maxSamples: number } };
}
