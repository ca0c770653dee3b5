//! The tables of the settings that are [declared as rows](crate::scene::declare).

use glam::{Vec3, Vec4};

use super::values::Color;
use crate::scene::{ColorSpace, Highlight, Interpolation, Shading, Show};

/// The type of a setting.
pub trait Setting {
    /// As a file or a command states it.
    type Written;

    fn read(written: &Self::Written, space: ColorSpace) -> Self;

    /// `None` for what is stated by leaving the key out.
    fn write(self, space: ColorSpace) -> Option<Self::Written>;
}

macro_rules! written_as_they_are {
    ($($type:ty),+) => {$(
        impl Setting for $type {
            type Written = Self;

            fn read(written: &Self, _: ColorSpace) -> Self {
                *written
            }

            fn write(self, _: ColorSpace) -> Option<Self> {
                Some(self)
            }
        }
    )+};
}

written_as_they_are!(bool, u32, f32, [u32; 2], ColorSpace, Highlight, Interpolation, Shading, Show);

impl<T: Copy> Setting for Option<T> {
    type Written = T;

    fn read(written: &T, _: ColorSpace) -> Self {
        Some(*written)
    }

    fn write(self, _: ColorSpace) -> Self {
        self
    }
}

impl Setting for Vec4 {
    type Written = Color;

    fn read(written: &Color, space: ColorSpace) -> Self {
        written.rgba(space)
    }

    fn write(self, space: ColorSpace) -> Option<Color> {
        Some(Color::of(self, space))
    }
}

impl Setting for Vec3 {
    type Written = Color;

    fn read(written: &Color, space: ColorSpace) -> Self {
        written.rgb(space)
    }

    fn write(self, space: ColorSpace) -> Option<Color> {
        self.extend(1.0).write(space)
    }
}

/// A table with an optional key for each of the rows of `$target`, and with other fields.
macro_rules! table {
    (
        [$($(#[doc = $doc:literal])+ $key:ident: $type:ty = $default:expr, $check:expr, [$($own:meta),*];)+]
        $(#[$attribute:meta])+
        $visibility:vis struct $name:ident for $target:ty { $($others:tt)* }
    ) => {
        #[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
        $(#[$attribute])+
        #[serde(deny_unknown_fields)]
        $visibility struct $name {
            $($(#[doc = $doc])+ $(#[$own])* pub $key: Option<<$type as Setting>::Written>,)+
            $($others)*
        }

        impl $name {
            /// Replaces in `target` what has a key here.
            pub fn apply_keys(&self, space: ColorSpace, target: &mut $target) {
                $(if let Some(written) = &self.$key {
                    target.$key = Setting::read(written, space);
                })+
            }
        }
    };
}

pub(super) use table;
