// SPDX-License-Identifier: LGPL-2.1-or-later
uniform float colored;
in vec2 place;
in vec3 position;
in float torn;
in float unseen;
out vec4 shown;

void main() {
  vec3 normal = normalize(cross(dFdx(position), dFdy(position)));
  vec3 seen = texture(color, place).rgb;
  if (torn > 0.) discard;
  bool inside = unseen < .5 && all(greaterThanEqual(place, vec2(-.002))) && all(lessThanEqual(place, vec2(1.002)));
  float light = .6 + .4 * abs(dot(normal, vec3(.36, .48, .8)));
  shown = vec4(colored == 0. ? light * shadeOf(position.z) : inside ? seen : vec3(.4 * light), 1);
}
