#version 330 core

uniform vec3 tint;
uniform float glow;

noperspective in vec3 paint;
noperspective in vec2 brightness;  // of the front and of the back

#ifdef TEXTURED
uniform sampler2D image;
uniform vec2 mirrored;  // 1 for each direction in which the image repeats back and forth
uniform float cutoff;
in vec2 place;
#endif

#ifdef SKINNED
uniform vec3 hot;  // what a limb turns as it strays
uniform float hatch;  // in pixels
in float heat;
#endif

out vec4 pixel;

void main() {
    vec3 base = paint;
#ifdef TEXTURED
    vec4 texel = texture(image, mix(place, 1.0 - abs(mod(place, 2.0) - 1.0), mirrored));
    if (texel.a < cutoff) {
        discard;
    }
    base *= texel.rgb;
#endif
#ifdef SKINNED
    vec3 flushed = hot;
#ifdef TEXTURED
    // Hatched, since the texture may have this very colour.
    float across = abs(fract((gl_FragCoord.x + gl_FragCoord.y) / hatch) - 0.5);
    flushed = mix(hot, vec3(1.0), smoothstep(0.22, 0.3, across));
#endif
    base = mix(base, flushed, 0.92 * heat);
#endif

    pixel = vec4(base * (gl_FrontFacing ? brightness.x : brightness.y) + tint * (glow + 0.25 * glow * glow), 1.0);
}
