#version 330 core

uniform mat4 view;
uniform mat4 projection;
uniform vec2 viewport;

// Six vertices in a row share one stroke; a stroke whose ends meet is a dot.
in vec3 start;
in vec3 end;
in vec3 color;
in float radius;

noperspective out vec2 offset;
flat out vec2 half_size;
flat out vec3 paint;

const vec2 CORNERS[6] = vec2[](vec2(-1, -1), vec2(1, -1), vec2(1, 1), vec2(-1, -1), vec2(1, 1), vec2(-1, 1));

void main() {
    vec2 corner = CORNERS[gl_VertexID % 6];
    vec4 a = projection * (view * vec4(start, 1.0));
    vec4 b = projection * (view * vec4(end, 1.0));
    vec2 run = (b.xy / b.w - a.xy / a.w) * viewport / 2.0;
    vec2 along = length(run) > 1e-4 ? normalize(run) : vec2(1.0, 0.0);

    vec2 margin = corner * (radius + 1.0);
    gl_Position = corner.x < 0.0 ? a : b;
    gl_Position.xy += (margin.x * along + margin.y * vec2(-along.y, along.x)) * 2.0 / viewport * gl_Position.w;

    half_size = vec2(length(run) / 2.0, radius);
    offset = margin + vec2(corner.x * half_size.x, 0.0);
    // What lies behind the model is dimmer.
    paint = color * mix(0.55, 1.0, smoothstep(-0.9, 0.1, (mat3(view) * (start + end) / 2.0).z));
}
