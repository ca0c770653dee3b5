// Each pixel from the mean of its samples.

#import globals
#import pass/pixel
#import vertices/screen

override ANTIALIAS: u32 = 1u;

@group(1) @binding(0) var samples: texture_2d<u32>;

// The place of the sample with this `number` in the pixel at `position`.
fn sample_in(position: vec4f, number: u32) -> vec2u {
    return (vec2u(position.xy) - globals.origin) * ANTIALIAS + vec2(number % ANTIALIAS, number / ANTIALIAS);
}

@fragment
fn output(@builtin(position) position: vec4f) -> @location(0) vec4f {
    var sum = vec4(0.0);
    for (var i = 0u; i < ANTIALIAS * ANTIALIAS; i++) {
        sum += load_sample(samples, sample_in(position, i));
    }
    return pixel_of(sum / f32(ANTIALIAS * ANTIALIAS));
}
