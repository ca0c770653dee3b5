//! Parsed TOML that remembers where each value was written.
//!
//! The `toml` crate's own deserializer reduces every mistake to a sentence. This one keeps the
//! known keys for a suggestion, refuses lists that are too long, and forgives letter case.

use std::ops::Range;

use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{Deserializer, Error as _, IntoDeserializer, Unexpected, Visitor};
use toml::Spanned;
use toml::de::DeValue;

use super::diagnostic::Diagnostic;
use crate::scene::validate::InvalidValue;

/// A value in a scene file.
#[derive(Clone, Copy)]
pub(super) struct TomlValue<'a>(pub &'a Spanned<DeValue<'a>>);

impl<'a> TomlValue<'a> {
    /// The value of `key`, if this is a table that has it.
    pub fn find(self, key: &str) -> Option<Self> {
        let mut entries = self.0.get_ref().as_table()?.iter();
        entries.find(|(name, _)| is_same_word(name.get_ref(), key)).map(|(_, value)| Self(value))
    }

    /// The value of `key`, or else this table, as the nearest place to point at.
    pub fn key(self, key: &str) -> Self {
        self.find(key).unwrap_or(self)
    }

    /// Entry `index` of this list, or else the list.
    pub fn item(self, index: usize) -> Self {
        self.0.get_ref().get(index).map_or(self, Self)
    }

    /// A mistake at this value.
    pub fn error(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message).at(self.0.span())
    }

    /// A mistake at the key that `fault` names, in this table or the nearest one within it.
    pub fn blame(self, fault: InvalidValue) -> Diagnostic {
        self.search(fault.key).unwrap_or(self).error(fault.to_string())
    }

    /// Refuses the first of `keys` that this table has.
    pub fn forbid(self, keys: &[&str], reason: &str) -> Result<(), Diagnostic> {
        let found = keys.iter().find_map(|key| Some((key, self.find(key)?)));
        found.map_or(Ok(()), |(key, value)| Err(value.error(format!("`{key}` {reason}"))))
    }

    fn search(self, key: &str) -> Option<Self> {
        let table = self.0.get_ref().as_table()?;
        self.find(key).or_else(|| table.values().find_map(|value| Self(value).search(key)))
    }

    fn refuse<T>(self, expected: &str) -> Result<T, Diagnostic> {
        let found = match self.0.get_ref() {
            DeValue::String(text) => Unexpected::Str(text),
            DeValue::Integer(_) | DeValue::Float(_) => Unexpected::Other("a number"),
            DeValue::Boolean(value) => Unexpected::Bool(*value),
            DeValue::Datetime(_) => Unexpected::Other("a date"),
            DeValue::Array(_) => Unexpected::Seq,
            DeValue::Table(_) => Unexpected::Map,
        };
        Err(Diagnostic::invalid_type(found, &expected).at(self.0.span()))
    }

    fn placed<T>(self, result: Result<T, Diagnostic>) -> Result<T, Diagnostic> {
        result.map_err(|it| it.at(self.0.span()))
    }
}

/// Letter case is forgiven, and so is `-` for `_`.
pub(super) fn is_same_word(written: &str, known: &str) -> bool {
    let plain = |byte: u8| if byte == b'-' { b'_' } else { byte.to_ascii_lowercase() };
    written.len() == known.len() && written.bytes().map(plain).eq(known.bytes().map(plain))
}

/// The one of `known` that `written` spells, or else `written`.
fn spelled<'a>(written: &'a str, known: &[&'static str]) -> &'a str {
    known.iter().copied().find(|word| is_same_word(written, word)).unwrap_or(written)
}

impl<'de> Deserializer<'de> for TomlValue<'_> {
    type Error = Diagnostic;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Diagnostic> {
        let too_large = || Diagnostic::new("this number is too large");
        self.placed(match self.0.get_ref() {
            DeValue::String(text) => visitor.visit_str(text),
            DeValue::Integer(number) => i64::from_str_radix(number.as_str(), number.radix())
                .map_or_else(|_| Err(too_large()), |number| visitor.visit_i64(number)),
            DeValue::Float(number) => (number.as_str().parse())
                .map_or_else(|_| Err(too_large()), |number| visitor.visit_f64(number)),
            DeValue::Boolean(value) => visitor.visit_bool(*value),
            DeValue::Datetime(_) => {
                Err(Diagnostic::invalid_type(Unexpected::Other("a date"), &visitor))
            }
            DeValue::Array(items) => {
                visitor.visit_seq(SeqDeserializer::new(items.iter().map(TomlValue)))
            }
            DeValue::Table(_) => self.deserialize_struct("", &[], visitor),
        })
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Diagnostic> {
        self.placed(visitor.visit_some(self))
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Diagnostic> {
        if self.0.get_ref().is_table() {
            return Err(self.error(
                "expected a list, not a table; a list of tables has double brackets, as in [[object]]",
            ));
        }
        self.deserialize_any(visitor)
    }

    fn deserialize_tuple<V: Visitor<'de>>(
        self,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Diagnostic> {
        match self.0.get_ref().as_array().map(|items| items.len()) {
            Some(found) if found == length => self.deserialize_any(visitor),
            Some(found) => Err(self.error(format!("expected {length} numbers, not {found}"))),
            None => self.refuse(&format!("a list of {length} numbers")),
        }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        _fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Diagnostic> {
        let Some(table) = self.0.get_ref().as_table() else {
            return self.refuse("a table");
        };
        // The table is sorted by key, but the first mistake in the file is the one to report.
        let mut entries: Vec<_> = table
            .iter()
            .map(|(key, value)| (Key(key.get_ref(), key.span()), TomlValue(value)))
            .collect();
        entries.sort_by_key(|(key, _)| key.1.start);
        self.placed(visitor.visit_map(MapDeserializer::new(entries.into_iter())))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _name: &'static str,
        known: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Diagnostic> {
        match self.0.get_ref().as_str() {
            Some(text) => self.placed(visitor.visit_enum(spelled(text, known).into_deserializer())),
            None => self.refuse(&format!("one of \"{}\"", known.join("\", \""))),
        }
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf unit
        unit_struct newtype_struct tuple_struct map identifier ignored_any
    }
}

impl IntoDeserializer<'_, Diagnostic> for TomlValue<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

/// A table's key and its place in the text.
struct Key<'a>(&'a str, Range<usize>);

impl<'de> Deserializer<'de> for Key<'_> {
    type Error = Diagnostic;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Diagnostic> {
        let key = self.0.to_ascii_lowercase().replace('-', "_");
        visitor.visit_str(&key).map_err(|it: Diagnostic| it.at(self.1))
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit
        unit_struct newtype_struct seq tuple tuple_struct map struct enum identifier ignored_any
    }
}

impl IntoDeserializer<'_, Diagnostic> for Key<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}
