//! Image formats, read as an OBJ file's texture.

use image::{DynamicImage, ImageBuffer, ImageFormat, LumaA, Rgb, RgbImage};

use crate::mtl::model;
use crate::support::{Folder, GREEN, RED, data, encode, png, row, texels};

/// The name says nothing of the format, as with files that were renamed.
fn folder(bytes: &[u8]) -> Folder {
    Folder::new().with("t.img", bytes).with("a.mtl", "newmtl m\nmap_Kd t.img")
}

fn decoded(bytes: &[u8]) -> Vec<[u8; 4]> {
    texels(&folder(bytes).load("a.obj", model())[0]).to_vec()
}

#[track_caller]
fn assert_within(actual: [u8; 4], expected: [u8; 4], levels: u8) {
    let is_near = actual.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= levels);
    assert!(is_near, "{actual:?} is not {expected:?}");
}

#[test]
fn lossless_formats_give_their_texels_from_the_top_left() {
    let expected = [RED, [1, 2, 3, 128], GREEN, [9, 8, 7, 255]];
    let square = image::RgbaImage::from_raw(2, 2, expected.concat()).unwrap();
    for format in [ImageFormat::Png, ImageFormat::Tga, ImageFormat::Bmp, ImageFormat::WebP] {
        assert_eq!(decoded(&encode(square.clone(), format)), expected, "{format:?}");
    }
}

#[test]
fn jpeg_is_read() {
    let bytes = encode(RgbImage::from_pixel(8, 8, Rgb([200, 100, 50])), ImageFormat::Jpeg);
    assert_within(decoded(&bytes)[0], [200, 100, 50, 255], 2);
}

#[test]
fn sixteen_bits_a_channel_are_scaled() {
    let grey = ImageBuffer::from_pixel(1, 1, LumaA([0x8080_u16, 0x3333]));
    let bytes = encode(DynamicImage::ImageLumaA16(grey), ImageFormat::Png);
    assert_eq!(decoded(&bytes), [[128, 128, 128, 51]]);
}

#[test]
fn sixteen_bits_a_texel_are_read_from_tga_and_bmp() {
    // Five bits each of red, green and blue: one red texel and one green.
    let texels = [0x00, 0x7c, 0xe0, 0x03];
    for alpha_bits in [0, 1] {
        let header = [0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0, 1, 0, 16, alpha_bits];
        assert_eq!(decoded(&[&header[..], &texels].concat()), [RED, GREEN]);
    }
    let header = [58, 0, 54, 40, 2, 1, 16 << 16 | 1, 0, 4, 0, 0, 0, 0].map(u32::to_le_bytes);
    assert_eq!(decoded(&[b"BM", header.as_flattened(), &texels].concat()), [RED, GREEN]);
}

#[test]
fn a_fourth_byte_of_padding_is_not_alpha() {
    for format in [ImageFormat::Tga, ImageFormat::Bmp] {
        assert_eq!(decoded(&encode(row(&[[255, 0, 0, 0]]), format)), [RED], "{format:?}");
    }
}

#[test]
fn both_codecs_of_ktx2_are_read() {
    for name in ["quarters-etc1s.ktx2", "quarters-uastc.ktx2"] {
        let texels = decoded(&std::fs::read(data("compressed").join(name)).unwrap());
        let quarters =
            [(0, RED), (15, GREEN), (240, [0, 0, 255, 255]), (255, [255, 255, 255, 128])];
        for (place, expected) in quarters {
            assert_within(texels[place], expected, 8);
        }
    }
}

#[test]
fn a_header_alone_reserves_no_memory() {
    let tga =
        |[low, high]: [u8; 2]| [0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, low, high, low, high, 32, 8];
    folder(&tga([0xff, 0xff])).load_warned("a.obj", model(), &["t.img", "65535x65535", "limit"]);
    folder(&tga([0, 0x40])).load_warned("a.obj", model(), &["t.img", "16384x16384", "18 bytes"]);
    let mut ktx2 = std::fs::read(data("compressed/quarters-uastc.ktx2")).unwrap();
    ktx2[100] = 1; // The first level now claims to inflate to 4 GiB.
    folder(&ktx2).load_warned("a.obj", model(), &["t.img", "KTX2"]);
}

#[test]
fn a_damaged_image_is_a_warning() {
    let bytes = png(&[RED; 100]);
    let parts = folder(&bytes[..45]).load_warned("a.obj", model(), &["t.img", "cut short"]);
    assert!(parts[0].material.texture.is_none());
}
