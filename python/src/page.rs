//! The page format.

use lmecc_model::CodeOptions;
use lmecc_model::page::PageFormat;
use pyo3::prelude::*;
use serde_json::json;

use crate::code::Code;
use crate::convert::{self, refusal};

#[pyclass(frozen, module = "lmecc._native")]
pub struct Page(PageFormat);

#[pymethods]
impl Page {
    /// `options` lie over any that the code was made with.
    #[new]
    fn new(code: &Code, options: &str) -> PyResult<Self> {
        let given = convert::options(options)?;
        let options = code.options.overlaid(&given);
        let is_same = |other: lmecc_model::Code| other.fingerprint() == code.code.fingerprint();
        if given.code != CodeOptions::default() || !options.code().is_ok_and(is_same) {
            return Err(refusal("these options choose another code; give them to Code"));
        }
        PageFormat::new(&code.code, &options.page).map(Self).map_err(refusal)
    }

    /// Its sizes, its name and its risks, as JSON.
    fn facts(&self) -> String {
        let facts = json!({
            "page_bytes": self.0.page_bytes(),
            "page_cells": self.0.page_cells(),
            "stored_bytes": self.0.stored_bytes(),
            "fingerprint": self.0.fingerprint(),
            "warnings": self.0.warnings(),
        });
        facts.to_string()
    }

    fn write(&self, py: Python, page: &[u8], number: u32) -> PyResult<Vec<u8>> {
        py.detach(|| self.0.numbered(number).write(page)).map_err(refusal)
    }

    /// The bytes, and the status as JSON.
    fn read(&self, py: Python, cells: &[u8], number: u32) -> PyResult<(Vec<u8>, String)> {
        let mut page = vec![0; self.0.page_bytes()];
        let report =
            py.detach(|| self.0.numbered(number).report(cells, &mut page)).map_err(refusal)?;
        Ok((page, json!(report).to_string()))
    }
}
