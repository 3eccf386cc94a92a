//! A number of bytes or an address, as engineers write them.

use std::str::FromStr;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

/// Far past any that is accepted, and still a number in every file format.
const MOST: u64 = 1 << 48;
const EXPECTED: &str = "expected a whole number such as 4096, 64K, 1M or 0x40000000";

/// `K`, `M` and `G` are powers of 1,024, and `0x` begins hexadecimal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Amount(pub u64);

impl FromStr for Amount {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim().to_ascii_lowercase().replace('_', "");
        let number = if let Some(digits) = text.strip_prefix("0x") {
            u64::from_str_radix(digits, 16).ok()
        } else {
            let digits = text.trim_end_matches(|letter: char| !letter.is_ascii_digit());
            let shift = match text[digits.len()..].trim() {
                "" => Some(0),
                "k" | "kib" => Some(10),
                "m" | "mib" => Some(20),
                "g" | "gib" => Some(30),
                _ => None,
            };
            digits
                .parse::<u64>()
                .ok()
                .zip(shift)
                .and_then(|(number, shift)| number.checked_mul(1 << shift))
        };
        number.filter(|&number| number <= MOST).map(Self).ok_or_else(|| EXPECTED.into())
    }
}

impl<'de> Deserialize<'de> for Amount {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = Value::deserialize(deserializer)?;
        let text = value.as_str().map_or_else(|| value.to_string(), String::from);
        text.parse()
            .map_err(|cause| D::Error::custom(format!("{cause}, not {:.80}", value.to_string())))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_takes_suffixes_and_hexadecimal() {
        for (text, number) in
            [("64K", 65536), ("1 MiB", 1 << 20), ("4g", 1 << 32), ("0x4000_000B", 0x4000_000B)]
        {
            assert_eq!(text.parse(), Ok(Amount(number)));
        }
        for text in ["", "K", "0x", "-1", "1.5K", "64KB", "1é", "99999999999999G"] {
            assert!(text.parse::<Amount>().is_err(), "{text}");
        }
    }
}
