#version 330 core

uniform vec3 tint;
uniform float glow;

in vec3 eye_normal;
in vec3 paint;

out vec4 pixel;

// The lights ride with the camera, so that form reads from any side.
const vec3 KEY = normalize(vec3(-0.45, 0.70, 0.55));
const vec3 FILL = normalize(vec3(0.75, -0.25, 0.45));
const vec3 HALFWAY = normalize(KEY + vec3(0.0, 0.0, 1.0));

void main() {
    vec3 n = normalize(gl_FrontFacing ? eye_normal : -eye_normal);
    float light = 0.17 + 0.07 * n.y + 0.74 * max(dot(n, KEY), 0.0) + 0.20 * max(dot(n, FILL), 0.0);
    float shine = max(dot(n, HALFWAY), 0.0);
    shine = shine / (40.0 - 39.0 * shine);  // Schlick's stand-in for a power of 40

    // The square root takes light to the screen's gamma.
    vec3 lit = paint * tint * sqrt(light) + 0.10 * shine;
    pixel = vec4(mix(lit, 0.7 * tint + 0.42, 0.8 * glow), 1.0);
}
