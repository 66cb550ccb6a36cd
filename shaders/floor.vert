#version 330 core

uniform mat3 level;  // its columns are forward, left and up
uniform mat4 view;
uniform mat4 projection;

out vec2 place;  // -1 to 1 across the floor
out vec4 clip;

const float REACH = 3.5;
const float DROP = 1.42;

void main() {
    place = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0 - 1.0;
    clip = projection * (view * vec4(level * vec3(REACH * place, -DROP), 1.0));
    gl_Position = clip;
}
