#version 330 core

uniform mat3 up_basis;  // its columns are forward, left and up
uniform mat4 view;
uniform mat4 projection;
uniform float radius;  // half the side of the square floor, in normalised space
uniform float depth;  // how far the floor lies below the origin of normalised space

out vec2 v_floor_xy;  // -1 to 1 across the floor
out vec4 v_clip;

void main() {
    v_floor_xy = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0 - 1.0;
    v_clip = projection * (view * vec4(up_basis * vec3(radius * v_floor_xy, -depth), 1.0));
    gl_Position = v_clip;
}
