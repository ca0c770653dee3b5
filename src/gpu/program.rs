//! Shader programs, and the `#import` lines that join WGSL files into one.

/// Each of `shaders/NAME.wgsl`, by its name.
macro_rules! files {
    ($($name:literal)*) => {
        &[$(($name, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/", $name, ".wgsl")))),*]
    };
}

pub const FILES: &[(&str, &str)] = files! {
    "blending"
    "canvas"
    "contacts"
    "direct"
    "globals"
    "host_depth"
    "pass/discard"
    "materials/material"
    "materials/pbr"
    "materials/phong"
    "materials/surface"
    "output"
    "pass/outputs_plain"
    "pass/outputs_with_depth"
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
    "vertices/varyings_flat"
    "vertices/varyings_smooth"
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

/// The choices that WGSL cannot leave to an override. Each picks the file behind an import.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Interface {
    pub is_flat: bool,
    pub writes_depth: bool,
}

impl Interface {
    fn file_for(self, import: &str) -> &str {
        match import {
            "vertices/varyings" if self.is_flat => "vertices/varyings_flat",
            "vertices/varyings" => "vertices/varyings_smooth",
            "pass/outputs" if self.writes_depth => "pass/outputs_with_depth",
            "pass/outputs" => "pass/outputs_plain",
            name => name,
        }
    }
}

/// The WGSL of `file` and of all that it imports, each once.
pub fn source(file: &'static str, interface: Interface) -> String {
    let (mut names, mut source, mut next) = (vec![file], String::new(), 0);
    while let Some(&name) = names.get(next) {
        let text = FILES.iter().find(|file| file.0 == name).map(|file| file.1);
        for line in text.expect("the shader tests resolve every import").lines() {
            match line.strip_prefix("#import ").map(|import| interface.file_for(import.trim())) {
                Some(import) if names.contains(&import) => {}
                Some(import) => names.push(import),
                None => source.extend([line, "\n"]),
            }
        }
        next += 1;
    }
    source
}
