//! `explore` and `levels`. Each gives the JSON of its command.

use std::path::PathBuf;

use lmecc_explore::{NandReport, Report, Request, levels as plans};
use lmecc_model::Result;
use lmecc_model::channel::{Channel, Side};
use lmecc_model::read::analog::{ReadBacks, Row};
use lmecc_model::read::lines::Lines;
use lmecc_model::read::table::{Group, Worst};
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

/// Targets, reads, perhaps how often each pair happened, and perhaps their groups. They are of one length.
type Columns<'py> = (
    PyReadonlyArray1<'py, f64>,
    PyReadonlyArray1<'py, f64>,
    Option<PyReadonlyArray1<'py, u64>>,
    Option<Groups<'py>>,
);

/// Each group as the names and values of its columns, and where each row's group is among them.
type Groups<'py> = (Vec<Vec<(String, String)>>, PyReadonlyArray1<'py, u8>);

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
    let has_channel = counts.is_some() || judge.is_some() || reads_per_level.is_some();
    let nand = NandReport::new(&options, has_channel.then_some("channel")).map_err(refusal)?;
    if let Some(report) = nand {
        return Ok(json!(report).to_string());
    }
    if counts.is_some() && options.study.rber.is_some() {
        return Err(refusal("rber stands in place of counts; drop one of the two"));
    }
    let (rows, worst) = (options.channel_rows, Worst::new(options.study.worst.as_deref()));
    let channel = |name: &str, errors: Option<Errors>| match errors {
        None => Ok(None),
        Some(Errors::File(path)) => {
            let channel = Channel::parse_groups(Lines::open(&path)?, rows, worst)?;
            Ok(Some((path.display().to_string(), channel)))
        }
        Some(Errors::Matrix(text)) => Lines::new(name, &text[..])
            .and_then(|lines| Channel::parse_groups(lines, rows.or(Some(Side::Written)), worst))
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
    plan: Option<&str>,
    seed: u64,
    options: &str,
) -> PyResult<String> {
    let request = plans::Request::new(&convert::options(options)?, judge.is_some(), plan, seed)
        .map_err(refusal)?;
    let data = read_backs("reads", data)?;
    let judge = judge.map(|judge| read_backs("judge", judge)).transpose()?;
    on_all_cores(py, || Ok(json!(plans::Report::new(request, data, || Ok(judge))?).to_string()))
}

fn read_backs(name: &str, (targets, reads, counts, groups): Columns) -> PyResult<ReadBacks> {
    let counts = counts.as_ref().map(PyReadonlyArray1::as_slice).transpose()?;
    let (groups, places) = groups.unzip();
    let places = places.as_ref().map(PyReadonlyArray1::as_slice).transpose()?;
    let rows = targets.as_slice()?.iter().zip(reads.as_slice()?).enumerate();
    let row = |(at, (&target, &read))| {
        let count = counts.map_or(1, |counts: &[u64]| counts[at]);
        (Row { target, read, count }, places.map(|places: &[u8]| places[at]))
    };
    let groups = groups.into_iter().flatten().map(Group).collect();
    ReadBacks::of_rows(name, rows.map(row), groups).map_err(refusal)
}

/// The threads last for one call, since a forked process would wait for ever on those of its parent.
fn on_all_cores(py: Python, work: impl FnOnce() -> Result<String> + Send) -> PyResult<String> {
    let threads = rayon::ThreadPoolBuilder::new().build().map_err(std::io::Error::other)?;
    py.detach(|| threads.install(work)).map_err(refusal)
}
