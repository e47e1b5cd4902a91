// SPDX-License-Identifier: LGPL-2.1-or-later
// Each sample is a corner of a mesh.
uniform mat3 turn;
uniform vec3 shift;
// From the eye's rays to the pane: two scales, and a shift across. The last is the nearest distance that is drawn.
uniform vec4 projection;
uniform mat3 colorTurn;
uniform vec3 colorShift;
// fx, fy, cx and cy as shares of the colour picture, and its skew and whether it is a fisheye.
uniform vec4 lens;
uniform vec2 lensKind;
uniform float k[8];
// 1 for a sample that the colour camera could not see. It has one texel if there is none.
uniform sampler2D hidden;

out vec2 place;
out vec3 position;
out float torn;
out float unseen;

// As placeIn() of geometry.ts.
vec2 placeInColor(vec3 point) {
  vec3 own = point * colorTurn + colorShift;
  vec2 p = own.xy / own.z;
  float r2 = dot(p, p);
  if (lensKind.y > 0.) {
    float angle = atan(sqrt(r2));
    float a2 = angle * angle;
    p *= angle * (1. + a2 * (k[0] + a2 * (k[1] + a2 * (k[2] + a2 * k[3])))) / max(sqrt(r2), 1e-9);
  } else {
    float gain = (1. + r2 * (k[0] + r2 * (k[1] + r2 * k[4]))) / (1. + r2 * (k[5] + r2 * (k[6] + r2 * k[7])));
    p = gain * p + 2. * vec2(k[2], k[3]) * p.x * p.y + vec2(k[3], k[2]) * (r2 + 2. * p * p);
  }
  return lens.xy * p + vec2(lensKind.x * p.y, 0) + lens.zw;
}

void main() {
  int width = textureSize(points, 0).x;
  ivec2 at = ivec2(gl_VertexID % width, gl_VertexID / width);
  position = pointAt(at);
  // A triangle across a depth edge would hang between two surfaces like a sheet. A corner that lies far behind a neighbour
  // with which it shares a triangle tears them all, so that the nearer surface keeps its outline.
  const ivec2 kAround[6] = ivec2[](ivec2(1, 0), ivec2(-1, 0), ivec2(0, 1), ivec2(0, -1), ivec2(1, -1), ivec2(-1, 1));
  float steepest = max(.05, 16. / float(width));
  torn = position.z > 0. ? 0. : 1.;
  for (int i = 0; i < 6; ++i) {
    float other = pointAt(at + kAround[i]).z;
    if (other > 0. && position.z > other * (1. + steepest)) torn = 1.;
  }
  place = position.z > 0. ? placeInColor(position) : vec2(0);
  unseen = texelFetch(hidden, min(at, textureSize(hidden, 0) - 1), 0).r;
  vec3 seen = position * turn + shift;
  gl_Position = vec4(projection.x * seen.x + projection.z * seen.z, -projection.y * seen.y, seen.z - 2. * projection.w, seen.z);
  // A hole's triangles are clipped away whole, rather than drawn out to the camera.
  if (position.z == 0.) gl_Position = vec4(0, 0, -1e9, 1);
}
