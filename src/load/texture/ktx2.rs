//! KTX2 files that hold Basis Universal data, as `KHR_texture_basisu` has them.

use basisu::{DecodeFlags, TargetFormat, Transcoder};

use crate::load::parse_error::{ParseError, Parsed, refuse, require_memory};

const SIGNATURE: &[u8] = b"\xabKTX 20\xbb\r\n\x1a\n";
/// Where the header has the width and the height, and the first level's size once inflated.
const SIZE_AT: [usize; 2] = [20, 24];
const INFLATED_BYTES_AT: usize = 96;

pub(super) fn is_ktx2(bytes: &[u8]) -> bool {
    bytes.starts_with(SIGNATURE)
}

fn field<const N: usize>(bytes: &[u8], offset: usize) -> Parsed<[u8; N]> {
    let field = bytes.get(offset..).and_then(<[u8]>::first_chunk).copied();
    field.ok_or_else(|| ParseError::new("the image is cut short"))
}

pub(super) fn size(bytes: &[u8]) -> Parsed<[u32; 2]> {
    Ok([field(bytes, SIZE_AT[0])?, field(bytes, SIZE_AT[1])?].map(u32::from_le_bytes))
}

/// The size and the RGBA bytes of the largest level.
pub(super) fn rgba(bytes: &[u8]) -> Parsed<([u32; 2], Vec<u8>)> {
    let size @ [width, height] = size(bytes)?;
    // No codec takes more than 16 bytes for a block of 4 by 4, and the transcoder trusts this field.
    let block_bytes = u64::from(width.div_ceil(4)) * u64::from(height.div_ceil(4)) * 16;
    if u64::from_le_bytes(field(bytes, INFLATED_BYTES_AT)?) > block_bytes {
        refuse!("the KTX2 image is not a single Basis Universal picture");
    }
    require_memory(block_bytes * 6)?;
    let texels = Transcoder::new(bytes)
        .and_then(|image| image.transcode(0, TargetFormat::Rgba32, DecodeFlags::NONE));
    match texels {
        Ok(texels) => Ok((size, texels)),
        Err(_) => refuse!("the KTX2 image is damaged, or is not 8-bit Basis Universal"),
    }
}
