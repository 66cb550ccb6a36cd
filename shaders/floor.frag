#version 330 core

uniform vec3 tint;

in vec2 place;
in vec4 clip;

out vec4 pixel;

void main() {
    vec2 cell = place * 7.0;
    vec2 pixels_to_line = abs(fract(cell + 0.5) - 0.5) / fwidth(cell);
    float line = clamp(1.1 - min(pixels_to_line.x, pixels_to_line.y), 0.0, 1.0);

    // It fades with distance, and before it reaches the labels at the pane's edge.
    vec2 inside = 1.0 - smoothstep(vec2(0.4, 0.62), vec2(0.85, 0.98), abs(clip.xy / clip.w));
    pixel = vec4(tint, 1.0) * 0.2 * line * (1.0 - smoothstep(0.3, 1.0, length(place))) * inside.x * inside.y;
}
