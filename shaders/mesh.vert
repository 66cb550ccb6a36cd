#version 330 core

uniform mat4 model;  // [r | e]; of a character, its root's
uniform mat4 stage;  // from the world to the stage, where the model has radius 1
uniform mat4 view;
uniform mat4 projection;
uniform mat3 level;  // its columns are forward, left and up
uniform vec2 zoom;  // from the pane to the part of it that the buffer holds
uniform bool from_above;  // for a shadow: straight down, in place of the camera
uniform float point_size;
uniform vec3 tint;
uniform float glow;

in vec3 position;
in vec3 normal;
in vec3 color;

noperspective out vec3 paint;
noperspective out vec2 brightness;

#ifdef TEXTURED
in vec2 uv;
out vec2 place;
#endif

#ifdef SKINNED
// Four texels a bone: the rows of its matrix, relative to the root, and its heat.
uniform sampler2D palette;
in vec4 bones;
in vec4 weights;
out float heat;

mat4 bone(float index) {
    int first = 4 * int(index), width = textureSize(palette, 0).x;
    ivec2 at = ivec2(first % width, first / width);
    return mat4(
        texelFetch(palette, at, 0), texelFetch(palette, at + ivec2(1, 0), 0),
        texelFetch(palette, at + ivec2(2, 0), 0), texelFetch(palette, at + ivec2(3, 0), 0));
}
#endif

// The sky tells top from side from belly. A lamp rides with the camera, so that form reads from any side.
const vec3 LAMP = normalize(vec3(-0.45, 0.45, 0.77));

float light(vec3 n) {
    float sky = 0.5 + 0.5 * dot(n, level[2]);
    return 0.24 + 0.33 * sky * sky + 0.52 * max(dot(mat3(view) * n, LAMP), 0.0);
}

void main() {
    mat4 placed = model;
#ifdef SKINNED
    mat4 rows = weights.x * bone(bones.x) + weights.y * bone(bones.y)
        + weights.z * bone(bones.z) + weights.w * bone(bones.w);
    heat = rows[3].x;
    rows[3] = vec4(0.0, 0.0, 0.0, 1.0);
    placed = model * transpose(rows);
#endif
    vec4 staged = stage * (placed * vec4(position, 1.0));
    gl_Position = from_above ? vec4((staged.xyz * level).xy, 0.0, 1.0) : projection * (view * staged);
    gl_Position.xy *= zoom;
    gl_PointSize = point_size;

    // The cofactors carry normals also under a blend that shears or flattens the model.
    mat3 r = mat3(placed);
    vec3 turned = mat3(cross(r[1], r[2]), cross(r[2], r[0]), cross(r[0], r[1])) * normal;
#ifdef SKINNED
    turned /= max(length(turned), 1e-30);  // a rig may be in any unit
#endif
    // Bare points have no normal, and are lit as if they lay on a ball.
    vec3 n = normalize((normal == vec3(0.0) ? staged.xyz : turned) + vec3(0.0, 0.0, 1e-6));
    // Gouraud shading: the light is soft enough for it, and a software renderer pays for every pixel.
    vec2 lights = vec2(light(n), light(-n));
#ifdef SKINNED
    lights = mix(lights, 0.45 + 0.6 * lights, heat);  // so that it shows in shade too
#endif
    brightness = sqrt(lights) * (1.0 - glow);  // the square root takes light to the screen's gamma
    paint = color * tint;
#ifdef TEXTURED
    place = uv;
#endif
}
