//! Checks on others' models, which are not part of this repository.
//!
//! `tests/check-shared FOLDER` runs them on both back ends. For one run, use
//! `PELURE_SHARED=FOLDER cargo test --test shared`.

mod bench;
mod cad;
mod clashes;
mod corpus;
mod program;
mod rasterisers;
#[path = "../common/swiftshader.rs"]
mod swiftshader;

use std::path::PathBuf;

fn shared(name: &str) -> PathBuf {
    let folder = std::env::var_os("PELURE_SHARED").expect("PELURE_SHARED must name a folder");
    PathBuf::from(folder).join(name)
}
