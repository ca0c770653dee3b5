#![no_main]

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

// Few changes to an archive get past its checksums, so other inputs are packed first. In those,
// each entry is a form feed, a name on a line of its own, and the content.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"PK") {
        return pelure_fuzz::load("model.3mf", bytes);
    }
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    let texture = b"3D/wood.png\n".iter().chain(pelure_fuzz::WOOD).copied().collect::<Vec<u8>>();
    for entry in bytes.split(|&byte| byte == b'\x0c').take(16).chain([&texture[..]]) {
        let mut halves = entry.splitn(2, |&byte| byte == b'\n');
        if let (Some(name), Some(content)) = (halves.next(), halves.next())
            && archive.start_file(String::from_utf8_lossy(name), stored).is_ok()
        {
            archive.write_all(content).unwrap();
        }
    }
    pelure_fuzz::load("model.3mf", archive.finish().unwrap().get_ref());
});
