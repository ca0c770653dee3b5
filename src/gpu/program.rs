//! Shader programs, and the `#import` and `#ifdef` lines that make one source of WGSL files.

/// Each of `shaders/NAME.wgsl`, by its name.
macro_rules! files {
    ($($name:literal)*) => {
        &[$(($name, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/", $name, ".wgsl")))),*]
    };
}

pub const FILES: &[(&str, &str)] = files! {
    "background"
    "blending"
    "canvas"
    "constants"
    "contacts"
    "direct"
    "globals"
    "host_depth"
    "pass/depth"
    "pass/discard"
    "materials/lighting"
    "materials/material"
    "materials/pbr"
    "materials/phong"
    "materials/studio"
    "materials/surface"
    "output"
    "output_from_image"
    "pass/headroom"
    "pass/outputs"
    "pass/pixel"
    "transparency/a_buffer/full_sort"
    "transparency/a_buffer/gather"
    "transparency/a_buffer/key_sort"
    "transparency/a_buffer/lists"
    "transparency/a_buffer/pool"
    "transparency/depth_complexity"
    "transparency/dual_peel"
    "transparency/dual_peel_composite"
    "transparency/dual_peel_early"
    "transparency/heat_map"
    "transparency/key"
    "transparency/limits"
    "transparency/peel"
    "transparency/peel_composite"
    "transparency/weighted"
    "transparency/weighted_composite"
    "vertices/projection"
    "vertices/screen"
    "vertices/varyings"
};

/// The value of a WGSL `override`; booleans are 0 and 1.
pub type Constant = (&'static str, u32);

/// What a program's vertex stage draws.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Parts,
    /// Every sample of the target, once.
    Screen,
}

/// A fragment entry point and its file, which imports the vertex stage.
#[derive(Debug)]
pub struct Program {
    /// Unique among programs.
    pub name: &'static str,
    pub subject: Subject,
    pub entry: &'static str,
    pub file: &'static str,
}

/// The choices that WGSL cannot leave to an override, and that `#ifdef` makes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Interface {
    pub is_flat: bool,
    /// Whether fragments need texture coordinates, a tangent, a centroid or a place on a line.
    pub has_details: bool,
    /// How many lights reach the fragments as varyings, up to [`MOST_COPIED_LIGHTS`].
    pub copied_lights: usize,
    pub writes_depth: bool,
}

pub const MOST_COPIED_LIGHTS: usize = 3;

impl Interface {
    fn defines(self, name: &str) -> bool {
        match name {
            "FLAT" => self.is_flat,
            "DETAILS" => self.has_details,
            "COPIES_LIGHT" => self.copied_lights > 0,
            "COPIES_THREE_LIGHTS" => self.copied_lights > 1,
            "WRITES_DEPTH" => self.writes_depth,
            _ => unreachable!("the shader tests resolve every condition"),
        }
    }
}

/// The WGSL of `file` and of all that it imports, each once.
pub fn source(file: &'static str, interface: Interface) -> String {
    let (mut names, mut source, mut next) = (vec![file], String::new(), 0);
    let mut conditions: Vec<bool> = Vec::new();
    while let Some(&name) = names.get(next) {
        let text = FILES.iter().find(|file| file.0 == name).map(|file| file.1);
        for line in text.expect("the shader tests resolve every import").lines() {
            match line.trim_end().split_once(' ').unwrap_or((line.trim_end(), "")) {
                ("#ifdef", name) => conditions.push(interface.defines(name)),
                ("#else", _) => conditions.last_mut().into_iter().for_each(|it| *it = !*it),
                ("#endif", _) => _ = conditions.pop(),
                _ if conditions.contains(&false) => {}
                ("#import", import) if names.contains(&import) => {}
                ("#import", import) => names.push(import),
                _ => source.extend([line, "\n"]),
            }
        }
        next += 1;
    }
    source
}
