// What dual depth peeling does between rounds.

#import globals
#import vertices/screen

override HAS_FRONT: bool = false;
override HAS_LAYER: bool = false;
override HAS_BACK: bool = false;

@group(1) @binding(0) var front: texture_2d<u32>;
@group(1) @binding(1) var layer: texture_2d<f32>;
@group(1) @binding(2) var back: texture_2d<u32>;
@group(1) @binding(3) var<storage, read_write> candidates: array<atomic<u32>>;

// The front layers over a new layer over the back layers, of whichever are given.
@fragment
fn join(@builtin(position) position: vec4f) -> @location(0) vec4u {
    let sample = vec2u(position.xy);
    var color = vec4(0.0);
    if HAS_FRONT {
        color = load_sample(front, sample);
    }
    if HAS_LAYER {
        color += textureLoad(layer, sample, 0) * (1.0 - color.a);
    }
    if HAS_BACK {
        color += load_sample(back, sample) * (1.0 - color.a);
    }
    return stored(color);
}

struct Settled {
    @location(0) depths: vec4u,
    // In front of the device's own depth for the nearest layer that is left.
    @builtin(frag_depth) front: f32,
}

// Moves the winning candidates into a texture, and empties the buffer for the next round's. A clear from
// the host would not do: Mesa's OpenGL runs it ahead of the passes that are still queued.
@fragment
fn settle(@builtin(position) position: vec4f) -> Settled {
    let first = 2u * sample_index(position);
    let won = vec2(atomicExchange(&candidates[first], 0u), atomicExchange(&candidates[first + 1u], 0u));
    let front = bitcast<f32>(won.x);
    return Settled(vec4(won, 0u, 0u), saturate(front + 2.0 * depth_slack(front) + 1e-6));
}
