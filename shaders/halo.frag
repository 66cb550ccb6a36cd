#version 330 core

uniform vec3 tint;
uniform float glow;

in vec3 eye_normal;

out vec4 pixel;

// A shell that fades towards its outline looks like light around what it holds.
void main() {
    float facing = abs(normalize(eye_normal).z);
    pixel = vec4(tint, 1.0) * 0.8 * glow * facing * facing * facing * facing;
}
