#version 330 core

uniform vec3 tint;
uniform float cells;  // the number of grid cells from the centre to the edge; 0 for a lit patch with no grid
uniform vec2 origin;  // the grid's offset from the floor's centre, in cells

in vec2 v_floor_xy;
in vec4 v_clip;

out vec4 frag_color;

void main() {
    float coverage = 0.45 * (1.0 - smoothstep(0.2, 1.0, length(v_floor_xy)));
    if (cells > 0.0) {
        vec2 cell = v_floor_xy * cells - origin;
        vec2 pixels_to_line = abs(fract(cell + 0.5) - 0.5) / fwidth(cell);
        // The grid fades before it reaches the labels at the pane's edge.
        vec2 inside = 1.0 - smoothstep(vec2(0.4, 0.62), vec2(0.85, 0.98), abs(v_clip.xy / v_clip.w));
        coverage *= 0.6 * clamp(1.1 - min(pixels_to_line.x, pixels_to_line.y), 0.0, 1.0) * inside.x * inside.y;
    }
    frag_color = vec4(tint, 1.0) * coverage;
}
