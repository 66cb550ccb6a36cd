#version 330 core

// Set when the program is built: a loop of known length is unrolled, and runs much faster.
#define SAMPLES 4

uniform sampler2DMS picture;
uniform ivec2 corner;
uniform float opacity;

out vec4 pixel;

void main() {
    ivec2 texel = ivec2(gl_FragCoord.xy) - corner;
    vec4 sum = vec4(0.0);
    for (int i = 0; i < SAMPLES; i++) {
        sum += texelFetch(picture, texel, i);
    }
    pixel = sum * (opacity / float(SAMPLES));
}
