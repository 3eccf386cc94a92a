//! Reads a value from a file as the type of its option asks. A new field needs nothing here.

use serde::de::value::{Error, SeqDeserializer};
use serde::de::{Deserializer, Error as _, IntoDeserializer, Visitor};
use serde_json::Value;

/// A value of a config file, a suite or a manifest.
pub(super) struct Given(pub Value);

impl Given {
    fn is_not(&self, expected: &str) -> Error {
        Error::custom(format!("expected {expected}, not {:.80}", self.0.to_string()))
    }

    /// A list stands for the text of its flag.
    fn text(&self) -> Result<String, Error> {
        match self.0 {
            Value::String(_) | Value::Array(_) => Ok(flag_text(&self.0, ",")),
            _ => Err(self.is_not("text in quotes")),
        }
    }
}

macro_rules! whole_numbers {
    ($($method:ident: $type:ty),*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
            match self.0.as_u64() {
                Some(number) if <$type>::try_from(number).is_ok() => visitor.visit_u64(number),
                Some(_) => Err(self.is_not(&format!("a whole number, {} or less", <$type>::MAX))),
                None => Err(self.is_not("a whole number, 0 or more")),
            }
        }
    )*};
}

impl<'de> Deserializer<'de> for Given {
    type Error = Error;

    whole_numbers!(deserialize_u8: u8, deserialize_u16: u16, deserialize_u32: u32, deserialize_u64: u64);

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        if self.0.is_null() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_bool(self.0.as_bool().ok_or_else(|| self.is_not("true or false"))?)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_f64(self.0.as_f64().ok_or_else(|| self.is_not("a number"))?)
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_string(self.text()?)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        choices: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        let text = self.text().unwrap_or_default();
        match choices.iter().find(|choice| choice.eq_ignore_ascii_case(&text)) {
            Some(choice) => visitor.visit_enum(choice.into_deserializer()),
            None => Err(self.is_not(&format!("one of {}", choices.join(", ")))),
        }
    }

    /// The text of its flag stands for a list.
    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let item =
            |text: &str| text.trim().parse::<u64>().map_or_else(|_| text.into(), Value::from);
        let items = match self.0 {
            Value::Array(items) => items,
            Value::String(text) => text.split(',').map(item).collect(),
            _ => return Err(self.is_not("a list, such as [1, 3]")),
        };
        visitor.visit_seq(SeqDeserializer::new(items.into_iter().map(Self)))
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        self.0.deserialize_any(visitor).map_err(Error::custom)
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i32 i64 f32 char str bytes byte_buf unit unit_struct newtype_struct tuple tuple_struct
        map struct identifier ignored_any
    }
}

impl IntoDeserializer<'_> for Given {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

/// A value as a flag spells it: `[[0, 1], [0, 2]]` is `0-1,0-2`.
pub(super) fn flag_text(value: &Value, separator: &str) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => {
            items.iter().map(|item| flag_text(item, "-")).collect::<Vec<_>>().join(separator)
        }
        other => other.to_string(),
    }
}
