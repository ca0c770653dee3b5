//! What a command has done so far, in a file with no name, which outlives the process that wrote it.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// The path of a file or folder that must not be left behind.
    #[cfg(target_os = "linux")]
    Draft = 0,
    /// A step from which the command can go on, should it end there.
    Begun = 1,
    /// What came of it.
    Done = 2,
    /// A picture that is yet to be put in its place.
    Picture = 3,
}

/// A record's kind and its length.
const HEADER: u64 = 9;

static FILE: LazyLock<io::Result<Mutex<File>>> = LazyLock::new(|| {
    #[cfg(target_os = "linux")]
    let in_memory = |error| {
        use std::os::fd::FromRawFd;
        // SAFETY: the name ends in a zero, and a descriptor that comes back is nobody else's.
        match unsafe {
            libc::syscall(libc::SYS_memfd_create, c"pelure".as_ptr(), libc::MFD_CLOEXEC)
        } {
            ..0 => Err(error),
            descriptor => Ok(unsafe { File::from_raw_fd(descriptor as i32) }),
        }
    };
    #[cfg(not(target_os = "linux"))]
    let in_memory = Err;
    tempfile::tempfile().or_else(in_memory).map(Mutex::new)
});

fn file() -> io::Result<MutexGuard<'static, File>> {
    let file = FILE.as_ref().map_err(|error| io::Error::new(error.kind(), error.to_string()))?;
    Ok(file.lock().unwrap_or_else(PoisonError::into_inner))
}

pub fn append(kind: Kind, parts: &[&[u8]]) -> io::Result<()> {
    let (mut file, body) = (file()?, parts.concat());
    let end = file.seek(SeekFrom::End(0))?;
    let record = [&[kind as u8][..], &(body.len() as u64).to_le_bytes(), &body].concat();
    file.write_all(&record).inspect_err(|_| _ = file.set_len(end))
}

/// Where a record lies.
pub struct Record {
    kind: u8,
    start: u64,
    length: u64,
}

impl Record {
    pub fn is(&self, kind: Kind) -> bool {
        self.kind == kind as u8
    }

    pub fn read(&self) -> io::Result<Vec<u8>> {
        let (mut file, mut bytes) = (file()?, vec![0; self.length as usize]);
        file.seek(SeekFrom::Start(self.start))?;
        file.read_exact(&mut bytes).map(|()| bytes)
    }
}

/// All so far. One that was cut short is taken away.
pub fn records() -> io::Result<Vec<Record>> {
    let mut file = file()?;
    let (size, mut records, mut end) = (file.seek(SeekFrom::End(0))?, Vec::new(), 0);
    file.rewind()?;
    let (mut reader, mut header) = (BufReader::new(&*file), [0; HEADER as usize]);
    while end + HEADER <= size {
        reader.read_exact(&mut header)?;
        let [kind, length @ ..] = header;
        let (start, length) = (end + HEADER, u64::from_le_bytes(length));
        if length > size - start {
            break;
        }
        reader.seek_relative(length.cast_signed())?;
        records.push(Record { kind, start, length });
        end = start + length;
    }
    file.set_len(end).map(|()| records)
}
