//! Options come as JSON, and a refusal leaves as a `ValueError`.

use std::fmt::Display;

use lmecc_hdl::Options;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pub fn refusal(cause: impl Display) -> PyErr {
    PyValueError::new_err(cause.to_string())
}

/// From an object whose keys are long names.
pub fn options(json: &str) -> PyResult<Options> {
    Options::from_map(&serde_json::from_str(json).map_err(refusal)?).map_err(refusal)
}
