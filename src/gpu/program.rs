//! Shader programs: which WGSL files make each, and the constants that specialise it.

/// The text of `shaders/NAME.wgsl`.
macro_rules! wgsl {
    ($name:literal) => {
        include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/", $name, ".wgsl"))
    };
}
pub(super) use wgsl;

/// The value of a WGSL `override`; booleans are 0 and 1.
pub type Constant = (&'static str, u32);

/// What a program's vertex stage draws.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Parts,
    /// Every sample of the target, once.
    Screen,
}

/// A fragment entry point and its source. The vertex stage follows from the subject.
#[derive(Debug)]
pub struct Program {
    /// Unique among programs.
    pub name: &'static str,
    pub subject: Subject,
    pub entry: &'static str,
    pub files: &'static [&'static str],
}

/// The choices that WGSL cannot leave to an override. Each picks a file.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Interface {
    pub is_flat: bool,
    pub writes_depth: bool,
}

impl Program {
    pub fn source(&self, Interface { is_flat, writes_depth }: Interface) -> String {
        let shared: &[&str] = match self.subject {
            Subject::Screen => &[wgsl!("screen")],
            Subject::Parts => &[
                if is_flat { wgsl!("varyings_flat") } else { wgsl!("varyings_smooth") },
                if writes_depth { wgsl!("outputs_with_depth") } else { wgsl!("outputs_plain") },
                wgsl!("material"),
                wgsl!("depth"),
                wgsl!("projection"),
                wgsl!("phong"),
                wgsl!("pbr"),
                wgsl!("surface"),
            ],
        };
        [&[wgsl!("globals"), wgsl!("key")], shared, self.files].concat().concat()
    }
}
