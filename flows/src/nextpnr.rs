//! Reads what nextpnr leaves behind: its report, how far it has come, or why a design did not fit.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::part::Part;
use crate::scratch::Scratch;
use crate::tool::Outcome;
use crate::{Error, Result};

/// What nextpnr says when every resource is within its count, yet the cells cannot be placed.
const CROWDED: [&str; 3] =
    ["Unable to find legal placement", "Failed to expand region", "failed to place chain"];

/// The timing of a routed design.
#[derive(Clone, Debug)]
pub struct Routed {
    /// Its highest clock.
    pub mhz: f64,
    /// The nets along the slowest path between registers, less those that Yosys made up.
    pub slowest_path: Vec<String>,
}

#[derive(Deserialize)]
struct Report {
    fmax: BTreeMap<String, Clock>,
    #[serde(default)]
    critical_paths: Vec<CriticalPath>,
}

#[derive(Deserialize)]
struct Clock {
    achieved: f64,
}

#[derive(Deserialize)]
struct CriticalPath {
    from: String,
    to: String,
    path: Vec<Hop>,
}

#[derive(Deserialize)]
struct Hop {
    net: Option<String>,
}

/// The timing in the file `report` of a run. A design that did not fit is an [`Error::Check`], whose
/// text follows the design's name.
pub fn routed(outcome: &Outcome, scratch: &Scratch, report: &str, part: Part) -> Result<Routed> {
    if let Some(limit) = outcome.timed_out {
        return Err(Error::Tool(format!(
            "nextpnr did not finish within {} s, and was still {}; raise --timeout, or take a \
             larger part, in which routing is quicker",
            limit.as_secs(),
            stage(&outcome.log)
        )));
    }
    if outcome.status != Some(0) {
        return Err(match shortage(&outcome.log) {
            Some(cause) => Error::Check(format!("does not fit the {}: {cause}", part.name())),
            None => outcome.failure(),
        });
    }
    let report = scratch.read(report).ok().and_then(|text| serde_json::from_str(&text).ok());
    let Report { fmax, critical_paths } = report.ok_or_else(|| outcome.failure())?;
    let mhz = fmax.values().map(|clock| clock.achieved).min_by(f64::total_cmp);
    let is_clocked = |path: &CriticalPath| path.from != "<async>" && path.to != "<async>";
    let hops = critical_paths.into_iter().find(is_clocked).into_iter().flat_map(|path| path.path);
    Ok(Routed {
        mhz: to_hundredths(mhz.filter(|&mhz| mhz > 0.0).ok_or_else(|| outcome.failure())?),
        slowest_path: hops.filter_map(|hop| hop.net).filter(|net| !net.contains('$')).collect(),
    })
}

/// What a run is doing, by its log so far.
pub fn stage(log: &str) -> String {
    let total =
        |line: &str| line.strip_prefix("Info: Routing ")?.strip_suffix(" arcs.")?.parse().ok();
    // A row of the router's table. An arc that is ripped up counts as left again.
    let left = |line: &str| line.split('|').nth(3)?.trim().parse::<u64>().ok();
    let Some(total): Option<u64> = log.lines().rev().find_map(total) else {
        let has_packed = log.lines().any(|line| usage(line).is_some());
        return if has_packed { "placing" } else { "packing" }.into();
    };
    let done = total.saturating_sub(log.lines().rev().find_map(left).unwrap_or(total));
    format!("routing, with {done} of {total} connections made ({}%)", 100 * done / total.max(1))
}

/// Rounded as nextpnr's own log rounds it.
pub(crate) fn to_hundredths(mhz: f64) -> f64 {
    (mhz * 100.0).round() / 100.0
}

/// What ran out and by how much, if the log of a failed run shows that anything did.
fn shortage(log: &str) -> Option<String> {
    let usage: Vec<_> = log.lines().filter_map(usage).collect();
    let describe = |&(cell, used, available): &(&str, u64, u64)| {
        format!("it needs {used} {} ({cell}) and there are {available}", plain_name(cell))
    };
    let over = usage.iter().filter(|(_, used, available)| used > available);
    let over: Vec<_> =
        over.map(|row| format!("{}, so {} too few", describe(row), row.1 - row.2)).collect();
    if !over.is_empty() {
        return Some(over.join("; "));
    }
    let logic = usage.iter().max_by_key(|(_, used, _)| used)?;
    CROWDED
        .iter()
        .any(|sign| log.contains(sign))
        .then(|| format!("{}, which leaves the placer too little room", describe(logic)))
}

/// A row of the utilisation table, such as `Info:  ICESTORM_LC:  18/ 7680  0%`.
fn usage(line: &str) -> Option<(&str, u64, u64)> {
    let (cell, counts) =
        line.trim_end().strip_prefix("Info:")?.strip_suffix('%')?.split_once(':')?;
    let (used, rest) = counts.split_once('/')?;
    Some((cell.trim(), used.trim().parse().ok()?, rest.split_whitespace().next()?.parse().ok()?))
}

fn plain_name(cell: &str) -> &'static str {
    match cell {
        "ICESTORM_LC" => "logic cells",
        "TRELLIS_COMB" => "LUTs",
        "TRELLIS_FF" => "flip-flops",
        "ICESTORM_RAM" | "DP16KD" => "block RAMs",
        "SB_IO" | "TRELLIS_IO" => "pins",
        _ => "cells",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn log(cells: u32, rams: u32, error: &str) -> String {
        format!(
            "Info: Device utilisation:\nInfo: \t ICESTORM_LC: {cells}/ 7680   99%\n\
             Info: \t ICESTORM_RAM:  {rams}/   32     0%\n\nERROR: {error}\n"
        )
    }

    #[test]
    fn names_each_resource_that_ran_out() {
        assert_eq!(
            shortage(&log(9000, 33, "Unable to place cell")).unwrap(),
            "it needs 9000 logic cells (ICESTORM_LC) and there are 7680, so 1320 too few; \
             it needs 33 block RAMs (ICESTORM_RAM) and there are 32, so 1 too few"
        );
    }

    #[test]
    fn follows_a_run_through_its_stages() {
        let mut so_far = "Info: Packing IOs..\n".to_owned();
        for (more, expected) in [
            ("", "packing"),
            ("Info: \t TRELLIS_COMB:   900/24288     3%\n", "placing"),
            ("Info: Routing globals...\n", "placing"),
            ("Info: Routing 4000 arcs.\n", "with 0 of 4000"),
            (
                "Info:    IterCnt |  w/ripup   wo/ripup |  w/r  wo/r |      arcs| batch(sec)\n",
                "(0%)",
            ),
            (
                "Info:       1000 |        9        990 |    9   990 |      3010|  0.10  0.10|\n",
                "990 of",
            ),
            (
                "Info:       2000 |      509       1490 |  500   500 |      3000|  0.10  0.20|\n",
                "(25%)",
            ),
        ] {
            so_far += more;
            assert!(stage(&so_far).contains(expected), "{}: {so_far}", stage(&so_far));
        }
    }

    #[test]
    fn tells_a_crowded_part_from_a_broken_tool() {
        let crowded = shortage(&log(7600, 0, "Unable to find legal placement for all cells"));
        assert!(crowded.unwrap().contains("7600 logic cells"));
        assert_eq!(shortage(&log(7600, 0, "Assertion failure")), None);
    }
}
