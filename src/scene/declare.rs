//! Settings that are declared once, as rows.
//!
//! `image_keys!` and `material_keys!` each hand their rows to another macro, which makes of them the
//! struct here, the scene file's table, the command's options or a baseline's record. A row is
//!
//! ```text
//! /// Its description, for all of those.
//! name: Type = default, check, [attributes of its key and its option];
//! ```

/// A struct of the `rows`, and of other fields that have no key. Its `check_keys` runs each check.
macro_rules! settings {
    (
        [$($(#[doc = $doc:literal])+ $key:ident: $type:ty = $default:expr, $check:expr, $_:tt;)+]
        $(#[$attribute:meta])+
        pub struct $name:ident {
            $($(#[doc = $other_doc:literal])+ pub $other:ident: $other_type:ty = $other_default:expr,)*
        }
    ) => {
        $(#[$attribute])+
        pub struct $name {
            $($(#[doc = $doc])+ pub $key: $type,)+
            $($(#[doc = $other_doc])+ pub $other: $other_type,)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($key: $default,)+ $($other: $other_default,)* }
            }
        }

        impl $name {
            pub(crate) fn check_keys(&self) -> super::validate::Checked {
                use super::validate::checks::*;
                $($check(stringify!($key), self.$key)?;)+
                Ok(())
            }
        }
    };
}

pub(super) use settings;
