// Moves samples to a target that the device can blend onto, and back.

#import globals
#import vertices/screen

@group(1) @binding(0) var samples: texture_2d<u32>;
@group(1) @binding(1) var canvas: texture_2d<f32>;

@fragment
fn to_canvas(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return load_sample(samples, vec2u(position.xy));
}

@fragment
fn from_canvas(@builtin(position) position: vec4f) -> @location(0) vec4u {
    return stored(saturate(textureLoad(canvas, vec2u(position.xy), 0)));
}
