#version 330 core

// Antialiases a rounded, dashed segment by the distance to its edge.

// shape.vert describes these inputs.
in vec2 v_offset;
flat in vec4 v_segment;
flat in vec3 v_dash;
flat in vec4 v_color;

out vec4 frag_color;

void main() {
    float off_dash = abs(mod(v_dash.z + v_offset.x, v_dash.y) - v_dash.y / 2.0) - v_dash.x;
    vec2 beyond = abs(v_offset) - v_segment.xy;
    beyond.x = off_dash > 0.0 ? max(beyond.x, off_dash) : beyond.x;
    vec2 inside = clamp(0.5 - beyond, 0.0, 1.0);
    float corner_distance = length(max(beyond, 0.0));
    float coverage = v_segment.z > 0.0 ? clamp(v_segment.z + 0.5 - corner_distance, 0.0, 1.0) : inside.x * inside.y;

    // A shaded disc is most opaque at its rim, like glass.
    float rim = corner_distance * corner_distance / max(v_segment.z * v_segment.z, 1.0);
    frag_color = v_color * coverage * mix(1.0, 0.22 + 0.5 * rim * rim * rim, v_segment.w);
}
