// Fills pixels with the background, as `output` would encode it. The vertex stage does that, once.

#import globals
#import pass/pixel

struct Corner {
    @builtin(position) position: vec4f,
    @location(0) @interpolate(flat, either) pixel: vec4f,
}

@vertex
fn vertex(@builtin(vertex_index) corner: u32) -> Corner {
    let position = vec4(f32(corner & 1u) * 4.0 - 1.0, f32(corner & 2u) * 2.0 - 1.0, 0.0, 1.0);
    return Corner(position, pixel_of(globals.background_premul));
}

@fragment
fn background(in: Corner) -> @location(0) vec4f {
    return in.pixel;
}
