//! Layers of colours and textures, blended as the materials extension says.

use glam::{Vec2, Vec4};

use crate::scene::color::bytes;
use crate::scene::{ColorSpace, Filter, Sampler, Texture};

/// A texture that ends at its edges is enlarged to this many texels, so that the edge is sharp.
const LEAST_FRAMED_SIDE: u32 = 256;

/// A colour as stored: in sRGB, with a linear alpha.
pub type Rgba = [u8; 4];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Source {
    Color(Rgba),
    /// Its id.
    Texture(u32),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Layer {
    pub source: Source,
    /// Otherwise it covers those under it, by its alpha.
    pub multiplies: bool,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Stack {
    /// The colour of the material that the layers lie on.
    pub material: Option<Rgba>,
    /// From the bottom up.
    pub layers: Vec<Layer>,
}

/// A `texture2d`.
#[derive(Clone)]
pub struct Image {
    pub path: String,
    pub sampler: Sampler,
    /// Along u and v, whether it is clear outside its edges.
    pub is_framed: [bool; 2],
}

pub fn shares(color: Rgba) -> Vec4 {
    Vec4::from(color.map(f32::from)) / 255.0
}

impl Stack {
    pub fn textures(&self) -> impl Iterator<Item = u32> {
        self.layers
            .iter()
            .filter_map(|it| if let Source::Texture(id) = it.source { Some(id) } else { None })
    }

    /// Whether it is one texture as it is.
    pub fn is_plain(&self) -> bool {
        self.material.is_none() && self.layers.len() == 1
    }

    /// The colour, in sRGB, where each texture has the value that `texel` gives for its id.
    pub fn blended(&self, texel: impl Fn(u32) -> Vec4) -> Vec4 {
        let linear = |color| ColorSpace::Srgb.decode_color(color);
        let mut whole = None;
        for layer in &self.layers {
            let over = linear(match layer.source {
                Source::Color(color) => shares(color),
                Source::Texture(id) => texel(id),
            });
            whole = Some(match whole {
                // With nothing under it, the first layer is opaque.
                None if self.material.is_none() => over.with_w(1.0),
                None => over,
                Some(under) if layer.multiplies => under * over,
                Some(under) => Vec4::lerp(under, over.with_w(1.0), over.w),
            });
        }
        let whole = whole.unwrap_or(Vec4::ZERO);
        let shown = match self.material {
            Some(material) => linear(shares(material)).lerp(whole.with_w(1.0), whole.w),
            None => whole.with_w(1.0),
        };
        ColorSpace::Srgb.encode_color(shown)
    }
}

/// The texels that a stack of layers comes to.
pub struct Canvas {
    /// Of the part that the textures cover.
    inner: [u32; 2],
    /// Texels on each side of that, along u and v.
    frame: [u32; 2],
}

impl Canvas {
    pub fn new(images: &[(u32, &Image, &Texture)]) -> Self {
        let frame = [0, 1].map(|axis| u32::from(images.iter().any(|it| it.1.is_framed[axis])));
        let inner = [0, 1].map(|axis| {
            let side = images.iter().map(|it| it.2.size()[axis]).fold(1, u32::max);
            side * (frame[axis] * LEAST_FRAMED_SIDE).div_ceil(side).max(1)
        });
        Self { inner, frame }
    }

    pub fn size(&self) -> [u32; 2] {
        [0, 1].map(|axis| self.inner[axis] + 2 * self.frame[axis])
    }

    /// Where a place in the textures is on the canvas.
    pub fn uv(&self, uv: Vec2) -> Vec2 {
        let [inner, frame, size] =
            [self.inner, self.frame, self.size()].map(|it| Vec2::from(it.map(|it| it as f32)));
        uv * (inner / size) + frame / size
    }

    pub fn paint(&self, stack: &Stack, images: &[(u32, &Image, &Texture)]) -> Vec<Rgba> {
        let [width, height] = self.size();
        let places = (0..height).flat_map(|y| (0..width).map(move |x| [x, y]));
        let texel = |place: [u32; 2]| {
            let uv = [0, 1].map(|axis| {
                (f64::from(place[axis]) + 0.5 - f64::from(self.frame[axis]))
                    / f64::from(self.inner[axis])
            });
            let of = |id| {
                images.iter().find(|it| it.0 == id).map_or(Vec4::ZERO, |it| sample(it.1, it.2, uv))
            };
            bytes(stack.blended(of))
        };
        places.map(texel).collect()
    }
}

fn sample(image: &Image, texture: &Texture, uv: [f64; 2]) -> Vec4 {
    let size = texture.size();
    let at = |x: f64, y: f64| {
        let [x, y] =
            [(x, size[0]), (y, size[1])].map(|(it, side)| (it as u32).min(side - 1) as usize);
        shares(texture.texels()[y * size[0] as usize + x])
    };
    let [x, y] = [0, 1].map(|axis| uv[axis] * f64::from(size[axis]));
    let color = if image.sampler
        == (Sampler { wrap: image.sampler.wrap, ..Sampler::new(Filter::Nearest) })
    {
        at(x, y)
    } else {
        let (x, y) = (x - 0.5, y - 0.5);
        let row = |y| at(x, y).lerp(at(x + 1.0, y), (x - x.floor()) as f32);
        row(y).lerp(row(y + 1.0), (y - y.floor()) as f32)
    };
    let is_outside = (0..2).any(|axis| image.is_framed[axis] && !(0.0..=1.0).contains(&uv[axis]));
    if is_outside { color.with_w(0.0) } else { color }
}
