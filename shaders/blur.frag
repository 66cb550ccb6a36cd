#version 330 core

uniform sampler2D silhouette;  // the model seen from above; only its alpha, the coverage, is read
uniform float target_size;  // the side of the square buffer that is drawn into, in pixels

out vec4 frag_color;

// Blurs the silhouette into a soft shadow, by a 3x3 tent filter. Bilinear sampling widens each tap.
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
