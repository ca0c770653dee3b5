// The A-buffer's first pass: every fragment is shaded and added to its sample's list.

#import materials/surface
#import pass/discard
#import transparency/a_buffer/pool
#import transparency/key
#import transparency/limits
#import vertices/projection

@group(1) @binding(4) var<storage, read_write> lengths: array<atomic<u32>>;
@group(1) @binding(5) var pool: texture_storage_2d<rgba32uint, write>;

@fragment
fn gather(in: Varyings, @builtin(front_facing) faces_eye: bool) {
    let lookup = lookup_of(in);
    let key = admit(in);
    let base = base_color(in, faces_eye, lookup);
    let list = list_of(vec2u(in.position.xy));
    if list.capacity == 0u {
        discard_fragment();
    }
    if !is_discarded {
        // The count runs on past the list's end, which tells the host how much room it takes.
        let slot = atomicAdd(&lengths[list.number], 1u);
        // Lighting comes after the atomic, which would otherwise wait for it.
        let color = packed(lit(in, faces_eye, lookup, base));
        if slot < list.capacity {
            textureStore(pool, texel_of(list, slot), vec4(key, color));
        }
    }
}
