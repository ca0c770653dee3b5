// Depth complexity as colours. `src/cpu/composite.rs` has the same scale.

#import globals
#import vertices/screen

@group(1) @binding(0) var counts: texture_2d<f32>;

@fragment
fn heat_map(@builtin(position) position: vec4f) -> @location(0) vec4u {
    let layers = round(textureLoad(counts, vec2u(position.xy), 0).r * 255.0);
    var colors = array(
        vec3(0.15, 0.2, 0.8),
        vec3(0.1, 0.7, 0.9),
        vec3(0.2, 0.8, 0.25),
        vec3(1.0, 0.85, 0.1),
        vec3(0.9, 0.1, 0.1),
    );
    let place = clamp(log2(max(layers, 1.0)) / 1.5, 0.0, 4.0);
    let below = min(u32(place), 3u);
    let heat = mix(colors[below], colors[below + 1u], place - f32(below));
    return stored(select(globals.background_premul, vec4(heat, 1.0), layers > 0.0));
}
