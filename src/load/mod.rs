//! Files as scenes.

mod file;
mod flaw;
mod limits;
mod model;
mod text;
mod texture;
