// SPDX-License-Identifier: LGPL-2.1-or-later
// One triangle that covers the pane.
out vec2 place;

void main() {
  place = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.;
  gl_Position = vec4(2. * place.x - 1., 1. - 2. * place.y, 0, 1);
}
