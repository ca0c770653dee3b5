//! The `pelure` program, run with no display. `PELURE_BACKEND` chooses the back end under test.

mod animation;
mod annotations;
mod clash;
mod commands;
mod conformance;
mod convert;
mod desktop;
mod devices;
mod failures;
mod fields;
mod figures;
mod illustration;
mod illustration_caps;
mod illustration_edges;
mod illustration_views;
mod illustration_xray;
mod json_keys;
mod many_pictures;
#[cfg(target_os = "linux")]
mod memory;
mod named_views;
mod notices;
mod parts_list;
mod pipelines;
mod solids;
mod studio;
mod support;
#[cfg(target_os = "linux")]
#[path = "../common/swiftshader.rs"]
mod swiftshader;
