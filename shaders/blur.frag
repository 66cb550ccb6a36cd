#version 330 core

uniform sampler2D silhouette;
uniform float target_size;  // of the target, in pixels

out vec4 frag_color;

// A tent of 3x3 taps, each of which the texture's filter widens.
void main() {
    float sum = 0.0;
    for (int x = -1; x <= 1; x++) {
        for (int y = -1; y <= 1; y++) {
            vec2 uv = (gl_FragCoord.xy + vec2(x, y)) / target_size;
            sum += textureLod(silhouette, uv, 0.0).a * float((2 - abs(x)) * (2 - abs(y)));
        }
    }
    frag_color = vec4(sum / 16.0);
}
