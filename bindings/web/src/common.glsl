// SPDX-License-Identifier: LGPL-2.1-or-later
precision highp float;
precision highp int;

uniform highp sampler2D points;
uniform sampler2D color;
uniform sampler2D palette;
// In metres: the two ends of the palette.
uniform vec2 range;

// Zero where there is no reading. Not every processor keeps NaN through arithmetic, so its bits are looked at.
vec3 pointAt(ivec2 at) {
  vec3 point = texelFetch(points, clamp(at, ivec2(0), textureSize(points, 0) - 1), 0).xyz;
  return (floatBitsToUint(point.z) & 0x7f800000u) == 0x7f800000u ? vec3(0) : point;
}

vec3 shadeOf(float metres) {
  float stops = float(textureSize(palette, 0).x);
  float share = clamp(log(metres / range.x) / log(range.y / range.x), 0., 1.);
  return texture(palette, vec2((share * (stops - 1.) + .5) / stops, .5)).rgb;
}
