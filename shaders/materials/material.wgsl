// A part's material. What changes the code that runs is an override; the rest is a uniform.

#import constants
#import pass/headroom

override SHADING: u32 = PHONG;
override HIGHLIGHT: u32 = REFLECTED;
// What the vertex stage widens into rectangles, if anything.
override WIDENS: u32 = NO_STROKES;
// See `Item::snaps_strokes`.
override SNAPS_STROKES: bool = false;
override HAS_BACK: bool = true;

override LIGHT_COUNT: u32 = 1u;
override HAS_POINT_LIGHTS: bool = false;
// Whether any of those fades with distance.
override HAS_LAMPS: bool = false;
override IS_PERSPECTIVE: bool = true;
// Whether the lights and the highlight have no tint. Software adapters read each uniform slowly.
override IS_GREY: bool = false;
override IS_EMISSIVE: bool = false;
override NOPERSPECTIVE: bool = false;
override HAS_ALPHA_TEST: bool = false;
override HAS_SECTION: bool = false;
// See `Capabilities::misses_far_plane`.
override CLIPS_FAR: bool = false;
// One bit for each map that is read.
override MAPS: u32 = 0u;

struct MapPlacement {
    // Rows of the matrix that takes both sets of coordinates to the texture's.
    u_row: vec4f,
    v_row: vec4f,
    offset: vec2f,
    size: vec2f,
}

struct Material {
    specular: vec3f,
    shininess: f32,
    emissive: vec3f,
    opacity: f32,
    // 1 where an alpha below, equal to and above the reference passes.
    alpha_outcomes: vec3f,
    alpha_reference: f32,
    // Multiplies the colour, where a device's blend state cannot.
    source_factor: vec3f,
    // 1 if alpha counts for the alpha test alone.
    least_alpha: f32,
    metallic: f32,
    roughness: f32,
    normal_scale: f32,
    occlusion_strength: f32,
    // Half a line's width or a point's size, in samples.
    stroke_radius: f32,
    equal_within: f32,
    cut_above: f32,
    padding: f32,
    maps: array<MapPlacement, MAP_COUNT>,
}

@group(0) @binding(1) var<uniform> material: Material;

@group(2) @binding(0) var base_texture: texture_2d<f32>;
@group(2) @binding(1) var base_sampler: sampler;
@group(2) @binding(2) var metallic_roughness_texture: texture_2d<f32>;
@group(2) @binding(3) var metallic_roughness_sampler: sampler;
@group(2) @binding(4) var normal_texture: texture_2d<f32>;
@group(2) @binding(5) var normal_sampler: sampler;
@group(2) @binding(6) var occlusion_texture: texture_2d<f32>;
@group(2) @binding(7) var occlusion_sampler: sampler;
@group(2) @binding(8) var emissive_texture: texture_2d<f32>;
@group(2) @binding(9) var emissive_sampler: sampler;

// Like `normalize`, but zero stays zero.
fn unit(vector: vec3f) -> vec3f {
    return vector * inverseSqrt(max(dot(vector, vector), 1e-30));
}
