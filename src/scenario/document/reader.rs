//! Reads the document's types from a [`Node`], as leniently as is safe.
//!
//! Numbers may be quoted, names may look like numbers, and keywords take any letter case. An enum
//! whose variants are called `scalar`, `list` or `map` is chosen by the shape of the value.

use serde::de::value::StrDeserializer;
use serde::de::{
    self, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor,
};

use crate::problem::tolerance::LARGEST_INPUT;
use crate::scenario::text::parse_number;
use crate::scenario::text::tree::{Checked, KeyError, Node, Within};
use crate::text::{printable, same_keyword, suggestion};

/// A newtype of this name may be infinite.
const LIMIT: &str = "Limit";

impl de::Error for KeyError {
    fn custom<T: std::fmt::Display>(message: T) -> Self {
        message.to_string().into()
    }

    fn missing_field(field: &'static str) -> Self {
        format!("the key `{field}` is missing").into()
    }

    fn duplicate_field(field: &'static str) -> Self {
        format!("duplicate key `{field}`").into()
    }
}

impl Node {
    fn expected<T>(&self, what: &str) -> Checked<T> {
        Err(format!("expected {what}, found {}", self.describe()).into())
    }

    fn number(&self) -> Checked<f64> {
        match self {
            Self::Integer(number) => Ok(*number as f64),
            Self::Number(number) if !number.is_nan() => Ok(*number),
            Self::Number(_) | Self::Text(_) => Ok(parse_number(&self.text().unwrap_or_default())?),
            _ => self.expected("a number"),
        }
    }
}

impl<'de> Deserializer<'de> for &Node {
    type Error = KeyError;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Checked<V::Value> {
        self.text().map_or_else(
            || self.expected("a single value"),
            |text| visitor.visit_string(printable(text.trim())),
        )
    }

    serde::forward_to_deserialize_any!(i8 i16 i32 i64 u8 u16 u32 f32 char str string bytes byte_buf unit unit_struct tuple_struct identifier);

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Checked<V::Value> {
        visitor.visit_unit()
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Checked<V::Value> {
        match self
            .text()
            .unwrap_or_default()
            .trim()
            .to_ascii_lowercase()
            .as_str()
        {
            "true" | "yes" | "on" | "1" => visitor.visit_bool(true),
            "false" | "no" | "off" | "0" => visitor.visit_bool(false),
            _ => self.expected("true or false"),
        }
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Checked<V::Value> {
        match self.number()? {
            number if number.abs() < LARGEST_INPUT => visitor.visit_f64(number),
            _ => self.expected(&format!("a finite number below {LARGEST_INPUT:e}")),
        }
    }

    fn deserialize_u64<V: Visitor<'de>>(self, visitor: V) -> Checked<V::Value> {
        if let Some(exact) = self.text().and_then(|text| text.trim().parse().ok()) {
            return visitor.visit_u64(exact);
        }
        match self.number()? {
            number if number >= 0.0 && number.fract() == 0.0 && number < u64::MAX as f64 => {
                visitor.visit_u64(number as u64)
            }
            _ => self.expected("a whole number, 0 or more"),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Checked<V::Value> {
        if *self == Node::Null {
            visitor.visit_none()
        } else {
            visitor.visit_some(self)
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Checked<V::Value> {
        if name != LIMIT {
            return visitor.visit_newtype_struct(self);
        }
        let number = self.number()?;
        let limit = if number.abs() < LARGEST_INPUT {
            number
        } else {
            f64::INFINITY.copysign(number)
        };
        visitor.visit_newtype_struct(de::value::F64Deserializer::new(limit))
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Checked<V::Value> {
        let Node::List(items) = self else {
            return self.expected("a list");
        };
        visitor.visit_seq(Items(items.iter().enumerate()))
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, length: usize, visitor: V) -> Checked<V::Value> {
        match self {
            Node::List(items) if items.len() != length => {
                let hint = if items.len() > length {
                    " (a decimal comma splits a number in two)"
                } else {
                    ""
                };
                Err(format!(
                    "expected a list of {length} values, found {}{hint}",
                    items.len()
                )
                .into())
            }
            _ => self.deserialize_seq(visitor),
        }
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Checked<V::Value> {
        let Node::Map(entries) = self else {
            return self.expected("a map of keys and values");
        };
        visitor.visit_map(Entries {
            entries,
            next: 0,
            fields: None,
        })
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Checked<V::Value> {
        let Node::Map(entries) = self else {
            return self.expected(&format!("a map with keys among {}", fields.join(", ")));
        };
        visitor.visit_map(Entries {
            entries,
            next: 0,
            fields: Some(fields),
        })
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Checked<V::Value> {
        let shape = match self {
            Node::List(_) => "list",
            Node::Map(_) => "map",
            _ => "scalar",
        };
        if variants.contains(&shape) {
            return visitor.visit_enum(Variant(shape, self));
        }
        let Some(text) = self.text() else {
            return self.expected(&format!("one of {}", variants.join(", ")));
        };
        match variants.iter().find(|variant| same_keyword(&text, variant)) {
            Some(variant) => visitor.visit_enum(Variant(variant, self)),
            None => Err(format!(
                "unknown value {}; {}",
                self.describe(),
                suggestion(&text, variants.iter().copied())
            )
            .into()),
        }
    }
}

struct Items<'a>(std::iter::Enumerate<std::slice::Iter<'a, Node>>);

impl<'de> SeqAccess<'de> for Items<'_> {
    type Error = KeyError;

    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Checked<Option<T::Value>> {
        self.0
            .next()
            .map(|(index, item)| seed.deserialize(item).within(index))
            .transpose()
    }
}

struct Entries<'a> {
    entries: &'a [(String, Node)],
    next: usize,
    fields: Option<&'static [&'static str]>,
}

impl<'de> MapAccess<'de> for Entries<'_> {
    type Error = KeyError;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Checked<Option<K::Value>> {
        let Some((key, _)) = self.entries.get(self.next) else {
            return Ok(None);
        };
        let Some(fields) = self.fields else {
            return seed
                .deserialize(StrDeserializer::new(&printable(key.trim())))
                .map(Some);
        };
        let Some(field) = fields.iter().find(|field| same_keyword(key, field)) else {
            let hint = if key.contains(':') {
                "put a space after the colon".into()
            } else {
                suggestion(key, fields.iter().copied())
            };
            return Err(KeyError::at(
                key.as_str(),
                format!(
                    "unknown key `{}`; {hint}",
                    key.chars().take(60).collect::<String>()
                ),
            ));
        };
        seed.deserialize(StrDeserializer::new(field)).map(Some)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Checked<V::Value> {
        let (key, value) = &self.entries[self.next];
        self.next += 1;
        seed.deserialize(value).within(key.as_str())
    }
}

struct Variant<'a>(&'static str, &'a Node);

impl<'de> EnumAccess<'de> for Variant<'_> {
    type Error = KeyError;
    type Variant = Self;

    fn variant_seed<V: DeserializeSeed<'de>>(self, seed: V) -> Checked<(V::Value, Self)> {
        Ok((
            seed.deserialize(StrDeserializer::<KeyError>::new(self.0))?,
            self,
        ))
    }
}

impl<'de> VariantAccess<'de> for Variant<'_> {
    type Error = KeyError;

    fn unit_variant(self) -> Checked<()> {
        Ok(())
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Checked<T::Value> {
        seed.deserialize(self.1)
    }

    fn tuple_variant<V: Visitor<'de>>(self, length: usize, visitor: V) -> Checked<V::Value> {
        self.1.deserialize_tuple(length, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Checked<V::Value> {
        self.1.deserialize_struct("", fields, visitor)
    }
}
