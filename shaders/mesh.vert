#version 330 core

// Transforms a mesh by the model matrix, and lights it per vertex.

uniform mat4 model;  // [r | e]; for a character, that of its root joint
uniform mat4 normalized_from_world;  // moves the pivot to the origin, and scales the model to radius 1
uniform mat4 view;
uniform mat4 projection;
uniform mat3 up_basis;  // its columns are forward, left and up
uniform vec2 crop_scale;  // from the pane's clip space to that of the part of the pane that the buffer holds
uniform bool from_above;  // for a shadow: straight down, in place of the camera
uniform float point_size;  // for a point cloud, in pixels
uniform vec3 tint;
uniform float emission;  // 0 is lit normally, 1 is unlit and glows in the tint

in vec3 position;
in vec3 normal;
in vec3 color;

noperspective out vec3 v_color;
noperspective out vec2 v_brightness;  // of the front face and of the back face

#ifdef TEXTURED
in vec2 uv;
out vec2 v_uv;
#endif

#ifdef SKINNED
// Four texels a bone: the rows of its matrix, relative to the root, and its highlight.
uniform sampler2D bone_matrices;
in vec4 bones;
in vec4 weights;
out float v_highlight;

mat4 bone(float index) {
    int first = 4 * int(index), width = textureSize(bone_matrices, 0).x;
    ivec2 at = ivec2(first % width, first / width);
    return mat4(
        texelFetch(bone_matrices, at, 0), texelFetch(bone_matrices, at + ivec2(1, 0), 0),
        texelFetch(bone_matrices, at + ivec2(2, 0), 0), texelFetch(bone_matrices, at + ivec2(3, 0), 0));
}
#endif

// A hemisphere light tells top from bottom. A light fixed to the camera shows the form from any side.
const vec3 HEADLIGHT = normalize(vec3(-0.45, 0.45, 0.77));

float light(vec3 n) {
    float sky = 0.5 + 0.5 * dot(n, up_basis[2]);
    return 0.24 + 0.33 * sky * sky + 0.52 * max(dot(mat3(view) * n, HEADLIGHT), 0.0);
}

void main() {
    mat4 world_from_mesh = model;
#ifdef SKINNED
    mat4 rows = weights.x * bone(bones.x) + weights.y * bone(bones.y)
        + weights.z * bone(bones.z) + weights.w * bone(bones.w);
    v_highlight = rows[3].x;
    rows[3] = vec4(0.0, 0.0, 0.0, 1.0);
    world_from_mesh = model * transpose(rows);
#endif
    vec4 normalized_position = normalized_from_world * (world_from_mesh * vec4(position, 1.0));
    gl_Position = from_above ? vec4((normalized_position.xyz * up_basis).xy, 0.0, 1.0) : projection * (view * normalized_position);
    gl_Position.xy *= crop_scale;
    gl_PointSize = point_size;

    // The cofactors carry normals also under a blend that shears or flattens the model.
    mat3 r = mat3(world_from_mesh);
    vec3 world_normal = mat3(cross(r[1], r[2]), cross(r[2], r[0]), cross(r[0], r[1])) * normal;
#ifdef SKINNED
    world_normal /= max(length(world_normal), 1e-30);  // a rig may be in any unit
#endif
    // Bare points have no normal, and are lit as if they lay on a ball.
    vec3 n = normalize((normal == vec3(0.0) ? normalized_position.xyz : world_normal) + vec3(0.0, 0.0, 1e-6));
    // Gouraud shading: the light is soft enough for it, and a software renderer pays for every pixel.
    vec2 lights = vec2(light(n), light(-n));
#ifdef SKINNED
    lights = mix(lights, 0.45 + 0.6 * lights, v_highlight);  // so that it shows in shade too
#endif
    v_brightness = sqrt(lights) * (1.0 - emission);  // the square root takes light to the screen's gamma
    v_color = color * tint;
#ifdef TEXTURED
    v_uv = uv;
#endif
}
