//! The `pelure` program, run with no display. `PELURE_BACKEND` chooses the back end under test.

mod commands;
mod conformance;
mod failures;
mod json_keys;
mod many_pictures;
mod notices;
mod support;
#[cfg(target_os = "linux")]
#[path = "../common/swiftshader.rs"]
mod swiftshader;
