#version 330 core

uniform sampler2D shadow;  // the output of blur.frag
uniform vec3 tint;

in vec2 v_floor_xy;

out vec4 frag_color;

// Darkens the floor by the model's blurred silhouette.
void main() {
    frag_color = vec4(tint, 1.0) * 0.5 * textureLod(shadow, v_floor_xy * 0.5 + 0.5, 0.0).a;
}
