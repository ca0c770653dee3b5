// What a pass over parts writes.

#import contacts
#import vertices/varyings

struct Bits {
#ifdef WRITES_DEPTH
    @builtin(frag_depth) depth: f32,
#endif
    @location(0) value: vec4u,
}

struct Floats {
#ifdef WRITES_DEPTH
    @builtin(frag_depth) depth: f32,
#endif
    @location(0) value: vec4f,
}

struct TwoFloats {
#ifdef WRITES_DEPTH
    @builtin(frag_depth) depth: f32,
#endif
    @location(0) first: vec4f,
    @location(1) second: vec4f,
}

fn bits(in: Varyings, value: vec4u) -> Bits {
#ifdef WRITES_DEPTH
    return Bits(depth_of(in), value);
#else
    return Bits(value);
#endif
}

fn floats(in: Varyings, value: vec4f) -> Floats {
#ifdef WRITES_DEPTH
    return Floats(depth_of(in), value);
#else
    return Floats(value);
#endif
}

fn two_floats(in: Varyings, first: vec4f, second: vec4f) -> TwoFloats {
#ifdef WRITES_DEPTH
    return TwoFloats(depth_of(in), first, second);
#else
    return TwoFloats(first, second);
#endif
}
