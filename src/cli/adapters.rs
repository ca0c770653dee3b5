//! `pelure adapters`.

use pelure::{AdapterInfo, Result};
use serde::Serialize;

use super::{Status, terminal};

#[derive(Serialize)]
struct Listing {
    adapters: Vec<AdapterInfo>,
}

pub fn run(json: bool) -> Result<Status> {
    let adapters = pelure::adapters();
    if json {
        terminal::print_json(&Listing { adapters })?;
    } else if adapters.is_empty() {
        terminal::print("No adapter was found. `pelure render` will draw on the CPU.")?;
    } else {
        terminal::print(adapters.iter().map(describe).collect::<Vec<_>>().join("\n\n"))?;
    }
    Ok(Status::Done)
}

fn describe(adapter: &AdapterInfo) -> String {
    let AdapterInfo { name, backend, driver, max_texture_size, .. } = adapter;
    let kind = if adapter.software { "software" } else { "hardware" };
    let methods: Vec<_> = adapter.methods.iter().map(ToString::to_string).collect();
    format!(
        "{name}\n  back end  {backend} ({kind})\n  driver    {driver}\n  \
         textures  up to {max_texture_size} a side\n  methods   {}",
        methods.join(", ")
    )
}
