#version 330 core

noperspective in vec2 offset;
flat in vec2 half_size;
flat in vec3 paint;

out vec4 pixel;

void main() {
    float away = length(vec2(max(abs(offset.x) - half_size.x, 0.0), offset.y));
    pixel = vec4(paint, 1.0) * clamp(half_size.y + 0.5 - away, 0.0, 1.0);
}
