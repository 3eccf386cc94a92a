//! A code, on words that lie back to back.

use std::path::PathBuf;

use lmecc_hdl::Options;
use lmecc_model::{Level, Status};
use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;
use serde_json::json;

use crate::convert::{self, refusal};

/// The cells that are decoded at once. They stay in the first cache.
const BATCH_CELLS: usize = 2048;

#[pyclass(frozen, module = "lmecc._native")]
pub struct Code {
    pub code: lmecc_model::Code,
    pub options: Options,
}

#[pymethods]
impl Code {
    #[new]
    fn new(py: Python, options: &str) -> PyResult<Self> {
        let options = convert::options(options)?;
        let code = py.detach(|| options.advised(Options::code)).map_err(refusal)?;
        Ok(Self { code, options })
    }

    /// The options of a design, as JSON.
    #[staticmethod]
    fn options_of_design(path: PathBuf) -> PyResult<String> {
        Ok(json!(Options::of_design(&path).map_err(refusal)?.to_map()).to_string())
    }

    /// Its sizes and names, as JSON.
    fn facts(&self) -> String {
        let code = &self.code;
        let facts = json!({
            "family": code.family(),
            "q": code.q(),
            "k": code.k(),
            "n": code.n(),
            "data_levels": code.data_levels(),
            "cell_bits": code.cell_bits(),
            "data_bits": code.data_bits(),
            "rate": code.rate(),
            "fingerprint": code.fingerprint(),
        });
        facts.to_string()
    }

    fn encode(&self, py: Python, data: Vec<Level>) -> PyResult<Vec<Level>> {
        py.detach(|| self.code.encode(&data)).map_err(refusal)
    }

    /// The data, the corrected cells and the status.
    fn decode(&self, py: Python, cells: Vec<Level>) -> PyResult<(Vec<Level>, Vec<Level>, String)> {
        let word = py.detach(|| self.code.decode(&cells)).map_err(refusal)?;
        Ok((word.data, word.codeword, word.status.to_string()))
    }

    fn encode_many(
        &self,
        py: Python,
        data: PyReadonlyArray1<Level>,
        mut cells: PyReadwriteArray1<Level>,
    ) -> PyResult<()> {
        let (code, data, cells) = (&self.code, data.as_slice()?, cells.as_slice_mut()?);
        let words = data.chunks(code.k()).zip(cells.chunks_mut(code.n()));
        let encode = |(row, (data, cells)): (usize, (&[Level], &mut [Level]))| {
            code.encode_into(data, cells).map_err(|cause| in_row(row, cause))
        };
        py.detach(|| words.enumerate().try_for_each(encode))
    }

    /// A status is 0 for clean, 1 for corrected and 2 for uncorrectable.
    fn decode_many(
        &self,
        py: Python,
        cells: PyReadonlyArray1<Level>,
        mut data: PyReadwriteArray1<Level>,
        mut statuses: PyReadwriteArray1<u8>,
    ) -> PyResult<()> {
        let (code, cells) = (&self.code, cells.as_slice()?);
        let (data, statuses) = (data.as_slice_mut()?, statuses.as_slice_mut()?);
        let (k, n, words) = (code.k(), code.n(), BATCH_CELLS.div_ceil(code.n()));
        let (mut corrected, mut found) = (vec![0; words * n], vec![Status::Clean; words]);
        py.detach(|| {
            let outputs = data.chunks_mut(words * k).zip(statuses.chunks_mut(words));
            for (batch, (data, statuses)) in cells.chunks(words * n).zip(outputs) {
                let (corrected, found) =
                    (&mut corrected[..batch.len()], &mut found[..statuses.len()]);
                if code.decode_words(batch, data, corrected, found).is_err() {
                    // One at a time, to name the word.
                    let decode = |(row, word)| {
                        code.decode(word).map(drop).map_err(|cause| in_row(row, cause))
                    };
                    return cells.chunks(n).enumerate().try_for_each(decode);
                }
                statuses.iter_mut().zip(found).for_each(|(number, status)| *number = *status as u8);
            }
            Ok(())
        })
    }
}

#[cold]
fn in_row(row: usize, cause: lmecc_model::Error) -> PyErr {
    refusal(format_args!("row {row}: {cause}"))
}
