#version 330 core

uniform vec2 viewport_size;  // in pixels
uniform float density;  // pixels to a point

// Six vertices in a row share one shape, in points with y down. A triangle is a, b, c. A segment runs from a to b,
// and c is its half width and the radius of its corners, by which it reaches beyond a and b.
in vec2 a;
in vec2 b;
in vec2 c;
in float kind;  // 0 a segment, 1 a triangle, 2 a shaded disc
in vec4 color;
in vec3 dash;  // the length of a dash, of a gap, and of the line before this segment

out vec2 v_offset;  // from the segment's middle, along it and across it, in pixels
flat out vec4 v_segment;  // half its straight length, half its straight width, the corners' radius, and 1 for a shaded disc
flat out vec3 v_dash;  // half a dash, the period, and the phase at the segment's middle
flat out vec4 v_color;

void main() {
    int i = gl_VertexID % 6;
    vec2 corner = vec2(i == 1 || i == 2 || i == 4, i == 2 || i > 3) * 2.0 - 1.0;
    vec2 delta = (b - a) * density;
    vec2 along = length(delta) > 1e-4 ? normalize(delta) : vec2(1.0, 0.0);
    v_segment = vec4(length(delta) / 2.0, (c.x - c.y) * density, c.y * density, kind == 2.0);
    v_offset = corner * (v_segment.xy + v_segment.z + 0.5);
    vec2 position = (a + b) / 2.0 * density + v_offset.x * along + v_offset.y * vec2(-along.y, along.x);
    if (kind == 1.0) {
        position = (i == 0 ? a : i == 1 ? b : c) * density;
        v_offset = vec2(0.0);
        v_segment = vec4(0.0, 0.0, 1.0, 0.0);
    }
    gl_Position = vec4((position / viewport_size * 2.0 - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
    v_dash = vec3(dash.x / 2.0, dash.x + dash.y, dash.z) * density + vec3(0.0, 0.0, v_segment.x);
    v_color = vec4(color.rgb, 1.0) * color.a;
}
