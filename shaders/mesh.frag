#version 330 core

uniform vec3 tint;
uniform float emission;  // 0 is lit normally, 1 is unlit and glows in the tint

noperspective in vec3 v_color;
noperspective in vec2 v_brightness;  // of the front face and of the back face

#ifdef TEXTURED
uniform sampler2D image;
uniform vec2 mirrored;  // 1 for each direction in which the image repeats back and forth
uniform float alpha_cutoff;
in vec2 v_uv;
#endif

#ifdef SKINNED
uniform vec3 highlight_color;  // marks a limb that deviates from the reference pane's
uniform float hatch_period;  // in pixels
in float v_highlight;
#endif

out vec4 frag_color;

void main() {
    vec3 base = v_color;
#ifdef TEXTURED
    vec4 texel = texture(image, mix(v_uv, 1.0 - abs(mod(v_uv, 2.0) - 1.0), mirrored));
    if (texel.a < alpha_cutoff) {
        discard;
    }
    base *= texel.rgb;
#endif
#ifdef SKINNED
    vec3 highlight = highlight_color;
#ifdef TEXTURED
    // Hatched, since the texture may have this very colour.
    float stripe = abs(fract((gl_FragCoord.x + gl_FragCoord.y) / hatch_period) - 0.5);
    highlight = mix(highlight_color, vec3(1.0), smoothstep(0.22, 0.3, stripe));
#endif
    base = mix(base, highlight, 0.92 * v_highlight);
#endif

    frag_color = vec4(base * (gl_FrontFacing ? v_brightness.x : v_brightness.y) + tint * (emission + 0.25 * emission * emission), 1.0);
}
