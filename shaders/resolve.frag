#version 330 core

uniform sampler2DMS picture;
uniform int samples;
uniform ivec2 corner;
uniform float opacity;

out vec4 pixel;

void main() {
    ivec2 texel = ivec2(gl_FragCoord.xy) - corner;
    vec4 sum = vec4(0.0);
    for (int i = 0; i < samples; i++) {
        sum += texelFetch(picture, texel, i);
    }
    pixel = sum * (opacity / float(samples));
}
