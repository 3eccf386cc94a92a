//! `explore` and `levels`. Each gives the JSON of its command.

use std::path::PathBuf;

use lmecc_explore::{Report, Request, levels as plans};
use lmecc_model::Result;
use lmecc_model::channel::{Channel, Side};
use lmecc_model::read::analog::{ReadBacks, Row};
use lmecc_model::read::lines::Lines;
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use serde_json::json;

use crate::convert::{self, refusal};

#[derive(FromPyObject)]
pub enum Errors {
    /// As a file would hold it.
    Matrix(Vec<u8>),
    File(PathBuf),
}

/// Targets, reads, and perhaps how often each pair happened. They are of one length.
type Columns<'py> =
    (PyReadonlyArray1<'py, f64>, PyReadonlyArray1<'py, f64>, Option<PyReadonlyArray1<'py, u64>>);

#[pyfunction]
pub fn explore(
    py: Python,
    counts: Option<Errors>,
    judge: Option<Errors>,
    reads_per_level: Option<u64>,
    seed: u64,
    options: &str,
) -> PyResult<String> {
    let options = convert::options(options)?;
    if counts.is_some() && options.study.rber.is_some() {
        return Err(refusal("rber stands in place of counts; drop one of the two"));
    }
    let rows = options.channel_rows;
    let channel = |name: &str, errors: Option<Errors>| match errors {
        None => Ok(None),
        Some(Errors::File(path)) => {
            Ok(Some((path.display().to_string(), Channel::read_with_rows(&path, rows)?)))
        }
        Some(Errors::Matrix(text)) => Lines::new(name, &text[..])
            .and_then(|lines| Channel::parse(lines, rows.or(Some(Side::Written))))
            .map(|channel| Some((name.into(), channel))),
    };
    on_all_cores(py, || {
        let (fit, judge) = (channel("counts", counts)?, channel("judge", judge)?);
        let request = Request::of_channels(fit, judge, reads_per_level, &options, seed)?;
        Ok(json!(Report::new(request)?).to_string())
    })
}

#[pyfunction]
pub fn levels(
    py: Python,
    data: Columns,
    judge: Option<Columns>,
    seed: u64,
    options: &str,
) -> PyResult<String> {
    let request = plans::Request::new(&convert::options(options)?, seed).map_err(refusal)?;
    let data = read_backs("reads", data)?;
    let judge = judge.map(|judge| read_backs("judge", judge)).transpose()?;
    on_all_cores(py, || Ok(json!(plans::Report::new(request, data, || Ok(judge))?).to_string()))
}

fn read_backs(name: &str, (targets, reads, counts): Columns) -> PyResult<ReadBacks> {
    let counts = counts.as_ref().map(PyReadonlyArray1::as_slice).transpose()?;
    let counts = counts.into_iter().flatten().copied().chain(std::iter::repeat(1));
    let rows = targets.as_slice()?.iter().zip(reads.as_slice()?).zip(counts);
    let row = |((&target, &read), count)| (Row { target, read, count }, None);
    ReadBacks::of_rows(name, rows.map(row), Vec::new()).map_err(refusal)
}

/// The threads last for one call, since a forked process would wait for ever on those of its parent.
fn on_all_cores(py: Python, work: impl FnOnce() -> Result<String> + Send) -> PyResult<String> {
    let threads = rayon::ThreadPoolBuilder::new().build().map_err(std::io::Error::other)?;
    py.detach(|| threads.install(work)).map_err(refusal)
}
