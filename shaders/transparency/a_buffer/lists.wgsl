// What both of the A-buffer's sorting passes read.

#import constants
#import globals
#import transparency/a_buffer/pool

override HAS_OPAQUE: bool = false;
// Whether only the layers in `globals.window` are kept.
override HAS_WINDOW: bool = false;

@group(1) @binding(0) var opaque: texture_2d<u32>;
@group(1) @binding(4) var<storage, read> lengths: array<u32>;
@group(1) @binding(5) var pool: texture_storage_2d<rgba32uint, read>;

fn fragment_in(list: List, slot: u32) -> vec4u {
    return textureLoad(pool, texel_of(list, slot));
}

fn is_kept(layer: u32) -> bool {
    return !HAS_WINDOW || ((layer >= globals.window.x) & (layer < globals.window.y));
}

fn behind(sample: vec2u) -> vec4f {
    if HAS_OPAQUE {
        return load_sample(opaque, sample);
    }
    return globals.background_premul;
}
