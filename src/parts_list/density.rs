//! Densities that are given by name.

use crate::derived::selection;
use crate::error::{Error, Result};
use crate::scene::tree::stem;
use crate::scene::validate::check_density;
use crate::scene::{Part, Scene};

impl Scene {
    /// Gives a density in g/cm³ to the parts or groups of a `name`, in which `*` stands for any
    /// text, or to all. If none has that name, it may be an item's or a material's.
    ///
    /// # Errors
    /// [`Error::Invalid`] if nothing has the name, or the density is not from 0 to 100.
    pub fn set_density(&mut self, name: Option<&str>, density: f64) -> Result<()> {
        check_density(density).map_err(Error::Invalid)?;
        let chosen = match name {
            None => vec![true; self.parts.len()],
            Some(name) => {
                selection::matches("density", &[name.into()], &self.parts).or_else(|error| {
                    let is_meant = |part: &Part| {
                        part.names().any(|it| stem(it) == name)
                            || selection::is_match(name, &part.material.name)
                    };
                    let chosen = Vec::from_iter(self.parts.iter().map(is_meant));
                    if chosen.contains(&true) && !name.is_empty() { Ok(chosen) } else { Err(error) }
                })?
            }
        };
        for (part, _) in self.parts.iter_mut().zip(chosen).filter(|it| it.1) {
            part.density = Some(density);
        }
        Ok(())
    }
}
