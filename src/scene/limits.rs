//! The largest scene that pelure draws. `docs/formats.md` states these for users.

/// Pixels along one side of a picture.
pub const MAX_PICTURE_SIDE: u32 = 65_536;
/// Pixels in a picture: 16,384 squared, which is 1 GiB in memory.
pub const MAX_PICTURE_PIXELS: u64 = 1 << 28;
/// Samples along one side of a pixel.
pub const MAX_ANTIALIAS: u32 = 16;
/// Directional and point lights together; ambient ones add up and are not counted.
pub const MAX_LIGHTS: usize = 64;
/// Triangles, lines and points in a scene, counting every instance.
pub const MAX_PRIMITIVES: u64 = 1_000_000_000;
/// A line's width or a point's size, in pixels.
pub const MAX_STROKE: f32 = 4096.0;
/// The size of a coordinate. Squares and volumes of such stay well within f64.
pub const MAX_COORDINATE: f64 = 1e60;
