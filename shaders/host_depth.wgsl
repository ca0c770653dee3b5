// Takes depths from an application's depth buffer, and back.

#import globals
#import pass/depth
#import vertices/screen

override ANTIALIAS: u32 = 1u;

// Theirs on the way in, and ours on the way out.
@group(1) @binding(0) var depths: texture_2d<f32>;
@group(1) @binding(1) var samples: texture_2d<u32>;

@fragment
fn import_depth(@builtin(position) position: vec4f) -> @builtin(frag_depth) f32 {
    let theirs = load_depth(depths, vec2u(position.xy) / ANTIALIAS + globals.origin);
    return saturate((theirs - globals.host_depth.y) * globals.host_depth.x + globals.host_depth.z);
}

@fragment
fn export_depth(@builtin(position) position: vec4f) -> @builtin(frag_depth) f32 {
    let first = (vec2u(position.xy) - globals.origin) * ANTIALIAS;
    var farthest = 1.0;
    for (var i = 0u; i < ANTIALIAS * ANTIALIAS; i++) {
        let sample = first + vec2(i % ANTIALIAS, i / ANTIALIAS);
        if load_sample(samples, sample).a == 0.0 {
            discard;
        }
        farthest = min(farthest, load_depth(depths, sample));
    }
    return saturate((farthest - globals.host_depth.z) / globals.host_depth.x + globals.host_depth.y);
}
