//! `serde_json`'s `Value` and `json!`, but a missing key fails the test. Theirs gives null, so that
//! `report["corected"] != 0` holds, as does the equality of two keys that are both gone.
#![allow(unused_imports, unused_macros)]

use std::ops::{Deref, DerefMut, Index, IndexMut};
use std::{fmt, ptr};

use serde::{Deserialize, Serialize};
use serde_json::Value as Lax;

macro_rules! json {
    ($($all:tt)+) => { $crate::common::json::Value(serde_json::json!($($all)+)) };
}
pub(crate) use json;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[repr(transparent)]
pub struct Value(pub Lax);

// SAFETY, of each cast: the type is transparent.
impl Value {
    pub fn as_array(&self) -> Option<&[Self]> {
        self.0.as_array().map(|all| unsafe { &*(ptr::from_ref(&all[..]) as *const [Self]) })
    }

    pub fn get(&self, key: impl serde_json::value::Index) -> Option<&Self> {
        self.0.get(key).map(|value| unsafe { &*ptr::from_ref(value).cast() })
    }

    pub fn take(&mut self) -> Self {
        Self(self.0.take())
    }

    #[track_caller]
    fn lacks(&self, key: impl fmt::Debug) -> ! {
        panic!("there is no {key:?} in {:.2000}", self.to_string())
    }
}

impl<Key: serde_json::value::Index + fmt::Debug> Index<Key> for Value {
    type Output = Self;

    #[track_caller]
    fn index(&self, key: Key) -> &Self {
        let Some(value) = self.get(&key) else { self.lacks(key) };
        value
    }
}

impl<Key: serde_json::value::Index + fmt::Debug> IndexMut<Key> for Value {
    #[track_caller]
    fn index_mut(&mut self, key: Key) -> &mut Self {
        if self.get(&key).is_none() {
            self.lacks(key);
        }
        unsafe { &mut *ptr::from_mut(&mut self.0[key]).cast() }
    }
}

impl Deref for Value {
    type Target = Lax;

    fn deref(&self) -> &Lax {
        &self.0
    }
}

impl DerefMut for Value {
    fn deref_mut(&mut self) -> &mut Lax {
        &mut self.0
    }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> PartialEq<T> for Value
where
    Lax: PartialEq<T>,
{
    fn eq(&self, other: &T) -> bool {
        self.0 == *other
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}

macro_rules! scalars {
    ($($kind:ty)+) => {$(
        impl PartialEq<$kind> for &Value {
            fn eq(&self, other: &$kind) -> bool {
                self.0 == *other
            }
        }

        impl From<$kind> for Value {
            fn from(scalar: $kind) -> Self {
                Self(scalar.into())
            }
        }
    )+};
}

scalars!(bool i32 u32 u64 usize f64);
