#version 330 core

uniform vec2 radius;  // of the circle, along x and y, in clip space

const int SIDES = 16;

// A fan that covers a circle about the viewport's centre.
void main() {
    float angle = 6.2831853 * (float(gl_VertexID) + 0.5) / float(SIDES);
    gl_Position = vec4(radius / cos(3.1415927 / float(SIDES)) * vec2(cos(angle), sin(angle)), 0.0, 1.0);
}
