// The studio's part in a fragment's colour. `src/frame/studio.rs` is its twin on the host.

#import constants
#import globals

override IN_STUDIO: bool = false;
override HAS_PANORAMA: bool = false;

@group(0) @binding(5) var occlusion_grid: texture_3d<f32>;
@group(0) @binding(6) var panorama: texture_3d<f32>;
@group(0) @binding(7) var trilinear: sampler;

// A lit colour, and the part of it that is reflected and not scattered.
struct Lit {
    color: vec3f,
    shine: vec3f,
}

fn turned(vector: vec3f, rotation: vec4f) -> vec3f {
    return vector + 2.0 * cross(rotation.xyz, cross(rotation.xyz, vector) + rotation.w * vector);
}

fn openness(position: vec3f, normal: vec3f) -> f32 {
    if !IN_STUDIO {
        return 1.0;
    }
    let rotation = globals.stage_from_view;
    let grid = globals.grid;
    let facing = turned(normal, rotation);
    let place = turned(position, rotation) * grid.w + grid.xyz + facing * STAND_OFF;
    let texel = textureSampleLevel(occlusion_grid, trilinear, (place + 0.5) / vec3f(textureDimensions(occlusion_grid)), 0.0);
    let open = saturate(1.0 - texel.x - dot(texel.yzw - 128.0 / 255.0, facing));
    return mix(LEAST_OPEN, 1.0, open * open);
}

fn radiance(direction: vec3f, roughness: f32) -> vec3f {
    let way = turned(direction, globals.stage_from_view);
    let level = way.xz / max(dot(abs(way), vec3(1.0)), 1e-30);
    let folded = (1.0 - abs(level.yx)) * select(vec2(1.0), vec2(-1.0), level < vec2(0.0));
    let place = vec3(select(level, folded, way.y < 0.0) * 0.5 + 0.5, roughness);
    let size = vec3f(textureDimensions(panorama));
    return textureSampleLevel(panorama, trilinear, (place * (size - 1.0) + 0.5) / size, 0.0).rgb;
}

// Khronos PBR Neutral.
fn neutral_tones(color: vec3f) -> vec3f {
    let least = min(color.r, min(color.g, color.b));
    let lowered = color - select(0.04, least - 6.25 * least * least, least < 0.08);
    let peak = max(max(lowered.r, 0.76), max(lowered.g, lowered.b));
    let new_peak = 1.0 - 0.24 * 0.24 / (peak - 0.52);
    return mix(vec3(new_peak), lowered * (new_peak / peak), 1.0 / (0.15 * (peak - new_peak) + 1.0));
}

fn developed(lit: Lit, alpha: f32) -> vec4f {
    let extra = min(alpha * GLASSINESS, 1.0) * (1.0 - alpha);
    let raised = alpha + extra * min(max(lit.shine.r, max(lit.shine.g, lit.shine.b)), 1.0);
    return vec4(neutral_tones((lit.color * alpha + lit.shine * extra) / max(raised, 1e-6)), raised);
}
