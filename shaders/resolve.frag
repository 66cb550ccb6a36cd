#version 330 core

// Set when the program is built: a loop of known length is unrolled, and runs much faster.
#define SAMPLES 4

uniform sampler2DMS layer;  // the meshes, with premultiplied alpha
uniform ivec2 origin;  // the layer's bottom left corner, in pixels of the target
uniform float opacity;

out vec4 frag_color;

// Averages the samples of an MSAA layer.
void main() {
    ivec2 texel = ivec2(gl_FragCoord.xy) - origin;
    vec4 sum = vec4(0.0);
    for (int i = 0; i < SAMPLES; i++) {
        sum += texelFetch(layer, texel, i);
    }
    frag_color = sum * (opacity / float(SAMPLES));
}
