// SPDX-License-Identifier: LGPL-2.1-or-later
uniform float colored;
in vec2 place;
out vec4 shown;

void main() {
  float metres = pointAt(ivec2(place * vec2(textureSize(points, 0)))).z;
  shown = vec4(colored > 0. ? texture(color, place).rgb : metres > 0. ? shadeOf(metres) : vec3(0), 1);
}
