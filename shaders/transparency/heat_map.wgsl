// Depth complexity as colours. `src/cpu/composite.rs` has its twin.

#import constants
#import globals
#import vertices/screen

@group(1) @binding(0) var counts: texture_2d<f32>;

@fragment
fn heat_map(@builtin(position) position: vec4f) -> @location(0) vec4u {
    let layers = round(textureLoad(counts, vec2u(position.xy), 0).r * 255.0);
    var colors = HEAT;
    let place = clamp(log2(max(layers, 1.0)) / 1.5, 0.0, 4.0);
    let below = min(u32(place), 3u);
    let heat = mix(colors[below], colors[below + 1u], place - f32(below));
    return stored(select(globals.background_premul, vec4(heat, 1.0), layers > 0.0));
}
