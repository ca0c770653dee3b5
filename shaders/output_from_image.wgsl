// `output`, reading the samples as a storage texture, which is faster on a software adapter.

#import output

@group(1) @binding(1) var sample_image: texture_storage_2d<rgba32uint, read>;

@fragment
fn output_from_image(@builtin(position) position: vec4f) -> @location(0) vec4f {
    var sum = vec4(0.0);
    for (var i = 0u; i < ANTIALIAS * ANTIALIAS; i++) {
        sum += bitcast<vec4f>(textureLoad(sample_image, sample_in(position, i)));
    }
    return pixel_of(sum / f32(ANTIALIAS * ANTIALIAS));
}
