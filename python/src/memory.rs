//! The words of a memory controller's array.

use lmecc_model::Level;
use lmecc_model::memory::MemoryFormat;
use pyo3::prelude::*;
use serde_json::json;

use crate::code::Code;
use crate::convert::refusal;

#[pyclass(frozen, module = "lmecc._native")]
pub struct Memory(MemoryFormat);

#[pymethods]
impl Memory {
    #[new]
    fn new(code: &Code) -> PyResult<Self> {
        let stored = code.options.advised(lmecc_hdl::Options::stored).map_err(refusal)?;
        stored
            .memory
            .map(Self)
            .ok_or_else(|| refusal("this code has no array; give memory_bytes to Code"))
    }

    /// Its sizes and its name, as JSON.
    fn facts(&self) -> String {
        let facts = json!({
            "words": self.0.words(),
            "word_bytes": self.0.word_bytes(),
            "sealed": self.0.seal().is_some(),
            "fingerprint": self.0.fingerprint(),
        });
        facts.to_string()
    }

    fn write(&self, word: usize, data: &[u8]) -> PyResult<Vec<Level>> {
        let (expected, found) = (self.0.word_bytes(), data.len());
        if found != expected {
            return Err(refusal(format!("expected {expected} bytes in a word, but found {found}")));
        }
        Ok(self.0.write(word, data))
    }

    /// The bytes and the status.
    fn read(&self, word: usize, cells: Vec<Level>) -> PyResult<(Vec<u8>, String)> {
        let read = self.0.read(word, &cells).map_err(refusal)?;
        Ok((read.bytes, read.status.to_string()))
    }
}
