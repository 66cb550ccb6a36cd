#version 330 core

#define SAMPLES 4

uniform sampler2DMS layer;  // the meshes; only its alpha, their silhouette, is read
uniform ivec2 origin;  // the layer's bottom left corner, in pixels of the target
uniform vec3 tint;
uniform float width;  // of the outline, in pixels
uniform float fill;  // the opacity of the tint inside the line

out vec4 frag_color;

const int TAPS = 12;

// The silhouette, grown by the width, less the silhouette itself.
void main() {
    vec2 texel = gl_FragCoord.xy - vec2(origin);
    ivec2 last = textureSize(layer) - 1;
    float around = 0.0;
    for (int i = 0; i < TAPS; i++) {
        float angle = 6.2831853 * float(i) / float(TAPS);
        around += texelFetch(layer, clamp(ivec2(texel + width * vec2(cos(angle), sin(angle))), ivec2(0), last), i % SAMPLES).a;
    }
    float inside = 0.0;
    for (int i = 0; i < SAMPLES; i++) {
        inside += texelFetch(layer, ivec2(texel), i).a / float(SAMPLES);
    }
    frag_color = vec4(tint, 1.0) * mix(min(around / 3.0, 1.0), fill, inside);
}
