//! Reading any PNG file, and writing one safely.

use std::fs;

use pelure::Picture;
use png::{BitDepth, ColorType};

fn sample() -> Picture {
    Picture::new([3, 1], vec![[1, 2, 3, 4], [250, 0, 9, 255], [7, 7, 7, 0]]).unwrap()
}

/// A file of two pixels side by side.
fn encoded(color: ColorType, depth: BitDepth, data: &[u8], transparent: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 2, 1);
    encoder.set_color(color);
    encoder.set_depth(depth);
    if color == ColorType::Indexed {
        encoder.set_palette(&[1, 2, 3, 4, 5, 6][..]);
    }
    if !transparent.is_empty() {
        encoder.set_trns(transparent);
    }
    encoder.write_header().unwrap().write_image_data(data).unwrap();
    bytes
}

fn open(bytes: &[u8]) -> pelure::Result<Picture> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("in.png"), bytes).unwrap();
    Picture::open(folder.path().join("in.png"))
}

#[test]
fn every_kind_of_png_opens_as_rgba() {
    use {BitDepth::*, ColorType::*};
    for (bytes, expected) in [
        (encoded(Grayscale, One, &[0x40], &[]), [[0, 0, 0, 255], [255; 4]]),
        (encoded(Grayscale, Four, &[0x1f], &[0, 1]), [[17, 17, 17, 0], [255; 4]]),
        (encoded(GrayscaleAlpha, Eight, &[9, 8, 7, 6], &[]), [[9, 9, 9, 8], [7, 7, 7, 6]]),
        (encoded(Indexed, Two, &[0x40], &[99]), [[4, 5, 6, 255], [1, 2, 3, 99]]),
        (encoded(Rgb, Eight, &[1, 2, 3, 4, 5, 6], &[]), [[1, 2, 3, 255], [4, 5, 6, 255]]),
        // 255 / 257 rounds up to 1, and 65280 / 257 down to 254.
        (
            encoded(Grayscale, Sixteen, &[0, 255, 255, 0], &[]),
            [[1, 1, 1, 255], [254, 254, 254, 255]],
        ),
        (encoded(Rgba, Sixteen, &[128; 16], &[]), [[128; 4]; 2]),
    ] {
        assert_eq!(open(&bytes).unwrap().pixels(), expected);
    }
}

#[test]
fn what_is_no_whole_png_is_refused_with_the_cause() {
    let whole = sample().to_png();
    let header_only = |side: u32| {
        let mut bytes = Vec::new();
        let mut writer = png::Encoder::new(&mut bytes, side, side).write_header().unwrap();
        writer.write_chunk(png::chunk::IDAT, &[]).unwrap();
        drop(writer);
        bytes
    };
    for (bytes, cause) in [
        (&b""[..], "empty"),
        (b"\xff\xd8\xff\xe0 JFIF", "not a PNG"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (&whole[..whole.len() - 24], "truncated"),
        (&header_only(16_000), "cannot hold 16000x16000"),
        (&header_only(100_000), "too large"),
    ] {
        let error = open(bytes).unwrap_err().to_string();
        assert!(error.contains("in.png") && error.contains(cause), "{error}");
    }
}

#[test]
fn a_saved_picture_opens_the_same_and_leaves_no_other_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.png");
    fs::write(&path, "old").unwrap();
    sample().save(&path).unwrap();
    assert_eq!(Picture::open(&path).unwrap(), sample());
    for bad in ["gone/out.png", ""] {
        assert!(matches!(sample().save(folder.path().join(bad)), Err(pelure::Error::Io { .. })));
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn pixels_must_fill_a_picture() {
    assert!(Picture::new([2, 2], vec![[0; 4]; 3]).is_err());
    assert!(Picture::new([0, 0], Vec::new()).is_err());
}

#[cfg(unix)]
#[test]
fn saving_keeps_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let [link, target, plain] =
        ["link.png", "target.png", "plain"].map(|it| folder.path().join(it));
    let mode = |path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    symlink("target.png", &link).unwrap();
    fs::write(&plain, "").unwrap();
    sample().save(&link).unwrap();
    assert_eq!(mode(&target), mode(&plain));

    fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
    sample().save(&link).unwrap();
    assert!(link.is_symlink());
    assert_eq!((mode(&target), fs::read(&target).unwrap()), (0o640, sample().to_png()));
}

#[cfg(unix)]
#[test]
fn saving_to_a_descriptor_writes_to_its_pipe() {
    use std::io::Read;
    use std::os::fd::AsRawFd;
    let (mut reader, writer) = std::io::pipe().unwrap();
    sample().save(format!("/dev/fd/{}", writer.as_raw_fd())).unwrap();
    drop(writer);
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).unwrap();
    assert_eq!(bytes, sample().to_png());
}
