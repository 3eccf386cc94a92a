//! A chance, and how it was found.

use serde::Serialize;

/// How a rate was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    Exact,
    Simulated,
    /// From a formula that treats the code as random.
    Approximate,
}

/// The chance of something in one word.
#[derive(Clone, Copy, Debug)]
pub struct Rate {
    pub value: f64,
    pub method: Method,
    /// The 95% interval of a simulation.
    pub interval: Option<[f64; 2]>,
}

impl Rate {
    pub fn exact(value: f64) -> Self {
        Self { value: value.min(1.0), method: Method::Exact, interval: None }
    }

    pub fn approximate(value: f64) -> Self {
        Self { method: Method::Approximate, ..Self::exact(value) }
    }

    pub fn simulated(value: f64, [low, high]: [f64; 2]) -> Self {
        Self { value, method: Method::Simulated, interval: Some([low.max(0.0), high.min(1.0)]) }
    }
}
