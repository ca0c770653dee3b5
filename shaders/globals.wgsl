// What every pass of a tile shares. `src/gpu/layout.rs` has the same structs.

#import constants

struct DirectLight {
    // With w = 1, its position; with w = 0, the unit vector towards it.
    place: vec4f,
    // Then the reciprocal of its range, or -1 if it does not fade.
    color: vec4f,
    cone: vec4f,
}

struct Globals {
    clip_from_view: mat4x4f,
    // Takes a plane of view space to one of samples and depths.
    screen_plane_from_view: mat4x4f,
    background_premul: vec4f,
    // Its planes. The first stands for any that it lacks.
    section: array<vec4f, 3>,
    // The slope from an application's depth to ours, and one depth in both.
    host_depth: vec4f,
    // See `Stage`.
    stage_from_view: vec4f,
    grid: vec4f,
    ambient: vec3f,
    has_environment: u32,
    // The tile's size in samples, and its first pixel in the picture that is drawn to.
    size: vec2u,
    origin: vec2u,
    // The first layer that is kept, from 0, and one past the last.
    window: vec2u,
    depth_range: vec2f,
    // Each is a share of a depth, and an amount more.
    depth_slack: vec2f,
    flat_contact_slack: vec2f,
    // The entries of `contact_planes` that are sorted by depth.
    flat_contacts: vec2u,
    blend_run_count: u32,
    lights: array<DirectLight, MAX_LIGHTS>,
}

@group(0) @binding(0) var<uniform> globals: Globals;

fn premultiplied(color: vec4f) -> vec4f {
    return vec4(color.rgb * color.a, color.a);
}

// Samples are premultiplied f32 colours, kept as bits: not every adapter can draw to an f32 target.
fn load_sample(samples: texture_2d<u32>, sample: vec2u) -> vec4f {
    return bitcast<vec4f>(textureLoad(samples, sample, 0));
}

fn stored(color_premul: vec4f) -> vec4u {
    return bitcast<vec4u>(color_premul);
}

fn sample_index(position: vec4f) -> u32 {
    return u32(position.y) * globals.size.x + u32(position.x);
}

// Tables are textures, which any stage of any adapter can read.
fn table_entry(table: texture_2d<u32>, index: u32) -> vec4u {
    let width = textureDimensions(table).x;
    return textureLoad(table, vec2(index % width, index / width), 0);
}

// How far a fragment's depth may be from the device's own `depth` for it.
fn depth_slack(depth: f32) -> f32 {
    return globals.depth_slack.x * depth + globals.depth_slack.y;
}
