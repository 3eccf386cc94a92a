//! What became of each property, for a person and as JSON.

use std::fmt::{self, Display, Formatter};

pub(crate) use lmecc_hdl::Property;
use lmecc_hdl::{Core, aligned};
use serde::Serialize;
use serde_json::{Map, Value};

use crate::aig::{Aig, Lit, Values};
use crate::circuit::Signals;
use crate::sat::satisfy;
use crate::session::{Attempt, Session, Stop};

/// How far a bounded check went.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(tag = "depth_unit", content = "depth", rename_all = "snake_case")]
pub(crate) enum Depth {
    /// Every run of so many, from power-up on.
    Cycles(usize),
    /// As below, but only for the first page after a reset. It is always 1, and so the lesser of the two.
    FirstPageUpsets(usize),
    /// Every run, however long, with at most so many gaps, stalls and misplaced ends of packets.
    Upsets(usize),
}

/// What the search for a proof ended with.
pub(crate) enum Finding {
    Holds {
        /// What was checked, where the property's name does not say it.
        promises: Vec<String>,
        /// Those that were shown to be possible.
        premises: Vec<String>,
        /// None if it holds of every run.
        depth: Option<Depth>,
    },
    /// With the promise that is broken.
    Failed(String, Counterexample),
    /// With the reason.
    Unknown(String),
}

impl Finding {
    pub fn proved(premises: Vec<String>) -> Self {
        Self::Holds { promises: Vec::new(), premises, depth: None }
    }

    /// The worst that became of one property of several cores.
    pub fn of_all(attempts: Vec<Attempt<Self>>) -> Attempt<Self> {
        let (mut all_promises, mut all_premises, mut least, mut open) =
            (vec![], vec![], None, None);
        for attempt in attempts {
            match attempt {
                Ok(Self::Holds { promises, premises, depth }) => {
                    for (all, own) in [(&mut all_promises, promises), (&mut all_premises, premises)]
                    {
                        all.retain(|text| !own.contains(text));
                        all.extend(own);
                    }
                    least = least.into_iter().chain(depth).min();
                }
                Ok(Self::Failed(..)) | Err(Stop::Broke(_)) => return attempt,
                Ok(Self::Unknown(_)) | Err(Stop::OutOfTime) => open = Some(attempt),
            }
        }
        open.unwrap_or(Ok(Self::Holds {
            promises: all_promises,
            premises: all_premises,
            depth: least,
        }))
    }

    /// Lets it hold no further than `basis` does.
    pub fn rest_on(&mut self, basis: &Self, reason: &str) {
        match (&mut *self, basis) {
            (Self::Holds { depth, .. }, Self::Holds { depth: most, .. }) => {
                *depth = depth.iter().chain(most).copied().min();
            }
            (Self::Holds { .. }, _) => *self = Self::Unknown(reason.into()),
            _ => {}
        }
    }
    /// Closes a proof in which no counterexample exists: it counts only if each premise can be met.
    pub fn proved_if_met(
        session: &Session,
        aig: &Aig,
        premises: impl IntoIterator<Item = (String, Lit)>,
    ) -> Attempt<Self> {
        let mut met = Vec::new();
        for (meaning, condition) in premises {
            if satisfy(session, aig, condition)?.is_none() {
                return Ok(Self::Unknown(format!("the proof is empty: nothing is {meaning}")));
            }
            met.push(meaning);
        }
        Ok(Self::proved(met))
    }
}

/// What became of a property, and when.
pub(crate) struct Found {
    pub property: Property,
    pub finding: Finding,
    seconds: f64,
}

impl Found {
    pub fn now(session: &Session, property: Property, finding: Finding) -> Self {
        Self { property, finding, seconds: session.elapsed().as_secs_f64() }
    }

    /// If time ran out it is unknown, with this `advice`.
    pub fn new(
        session: &Session,
        property: Property,
        attempt: Attempt<Finding>,
        advice: &str,
    ) -> lmecc_flow::Result<Self> {
        let seconds = (session.time_limit().as_secs_f64() * 100.0).round() / 100.0;
        let late = format!("no answer within {seconds} s; {advice}");
        let finding = Stop::if_in_time(attempt)?.unwrap_or(Finding::Unknown(late));
        Ok(Self::now(session, property, finding))
    }
}

/// Values by name: cells as a list, and anything else as a number or as text.
pub(crate) type Row = Map<String, Value>;

/// A list of the numbers on each of `fields`.
pub(crate) fn numbers(fields: impl IntoIterator<Item: AsRef<[Lit]>>, values: &Values) -> Value {
    fields.into_iter().map(|bits| values.number(bits.as_ref())).collect()
}

pub(crate) fn hex(bits: &[Lit], values: &Values) -> Value {
    let digits = bits.chunks(4).rev().map(|digit| format!("{:x}", values.number(digit)));
    format!("0x{}", digits.collect::<String>()).into()
}

/// The value on a port of a bus: in hex, but for a flag or a count.
pub(crate) fn port_value(port: &str, bits: &[Lit], values: &Values) -> Value {
    match bits.len() == 1 || port.starts_with("status") {
        true => values.number(bits).into(),
        false => hex(bits, values),
    }
}

pub(crate) fn port_row(core: &Core, ports: &Signals, values: &Values) -> Row {
    let names = core.ports.iter().map(|port| port.name).filter(|&name| name != "clk");
    names.map(|name| (name.into(), port_value(name, &ports[name], values))).collect()
}

#[derive(Debug, Serialize)]
#[serde(untagged)]
pub(crate) enum Counterexample {
    Word(Row),
    Trace {
        module: String,
        /// The ports just before each rising edge, from power-up on.
        cycles: Vec<Row>,
        /// The ports that are wrong in the last cycle, as they should be.
        expected: Row,
    },
}

/// The results of `lmecc prove`.
#[derive(Debug, Serialize)]
pub struct Report {
    /// The modules that the properties are about.
    pub(crate) modules: Vec<String>,
    /// The other cores of the design.
    pub(crate) left_out: Vec<String>,
    pub(crate) properties: Vec<Entry>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Entry {
    name: Property,
    result: &'static str,
    /// From the start of the run.
    seconds: f64,
    #[serde(flatten)]
    depth: Option<Depth>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    checked: Vec<String>,
    premises_met: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<Counterexample>,
    /// Whether the run fails if it is unknown.
    required: bool,
}

/// The most cells of a list, or cycles of a trace, in the text of a counterexample.
const MOST_SHOWN: usize = 600;

const FAILED: &str = "failed";
const UNKNOWN: &str = "unknown";

impl Entry {
    pub fn new(Found { property, finding, seconds }: Found, required: bool) -> Self {
        let blank = Self {
            name: property,
            result: UNKNOWN,
            seconds: (seconds * 100.0).round() / 100.0,
            depth: None,
            checked: Vec::new(),
            premises_met: Vec::new(),
            reason: None,
            counterexample: None,
            required,
        };
        match finding {
            Finding::Holds { promises, premises, depth } => Self {
                result: if depth.is_some() { "bounded" } else { "proved" },
                reason: depth.map(|depth| format!("shown only for every run {depth}")),
                checked: promises,
                premises_met: premises,
                depth,
                ..blank
            },
            Finding::Failed(promise, example) => Self {
                result: FAILED,
                reason: Some(format!("not true: {promise}")),
                counterexample: Some(example),
                ..blank
            },
            Finding::Unknown(reason) => Self { reason: Some(reason), ..blank },
        }
    }
}

impl Report {
    /// Whether no property failed, and none that is required is unknown.
    pub fn is_proved(&self) -> bool {
        !self.properties.iter().any(|it| it.result == FAILED || it.result == UNKNOWN && it.required)
    }
}

impl Display for Depth {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Cycles(cycles) => write!(out, "of {cycles} cycles from power-up"),
            Self::FirstPageUpsets(upsets) => {
                write!(out, "{}, and only for its first page after a reset", Self::Upsets(*upsets))
            }
            Self::Upsets(upsets) => {
                write!(
                    out,
                    "with a gap, a stall or a misplaced tlast in at most {upsets} of its cycles"
                )
            }
        }
    }
}

impl Display for Report {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        writeln!(out, "Checked {}", self.modules.join(", "))?;
        if !self.left_out.is_empty() {
            writeln!(out, "Not checked: {}", self.left_out.join(", "))?;
        }
        let name = |entry: &Entry| text(&serde_json::json!(entry.name));
        let width = self.properties.iter().map(|entry| name(entry).len()).fold(12, usize::max);
        for entry in &self.properties {
            writeln!(out, "{:width$} {:8} {:.1} s", name(entry), entry.result, entry.seconds)?;
            for promise in &entry.checked {
                writeln!(out, "  checked: {promise}")?;
            }
            if !entry.premises_met.is_empty() {
                writeln!(out, "  shown possible: {}", entry.premises_met.join("; "))?;
            }
            if let Some(reason) = &entry.reason {
                writeln!(out, "  {reason}")?;
            }
            if let Some(counterexample) = &entry.counterexample {
                write!(out, "{counterexample}")?;
            }
        }
        Ok(())
    }
}

impl Display for Counterexample {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Word(row) => {
                // Cells line up, so that the ones that differ stand out.
                let cells = row.values().filter_map(Value::as_array).flatten();
                let width = cells.map(|cell| text(cell).len()).max().unwrap_or(0);
                let padded = |value: &Value| match value {
                    Value::Array(cells) => {
                        let is_long = cells.len() > MOST_SHOWN;
                        let shown = &cells[..if is_long { 32 } else { cells.len() }];
                        let shown = shown.iter().map(|cell| format!("{:>width$}", text(cell)));
                        let rest = is_long.then(|| format!("... (--json has all {})", cells.len()));
                        shown.chain(rest).collect::<Vec<_>>().join(" ")
                    }
                    other => format!("{:>width$}", text(other)),
                };
                table(out, row.iter().map(|(name, value)| vec![name.clone(), padded(value)]))
            }
            Self::Trace { cycles, expected, .. } => {
                let ports = || cycles.iter().take(1).flat_map(Row::keys);
                let line = |label: String, row: &Row| {
                    let values = ports().map(|port| row.get(port).map(text).unwrap_or_default());
                    [label].into_iter().chain(values).collect()
                };
                let header = ["cycle".to_owned()].into_iter().chain(ports().cloned()).collect();
                let lines = cycles.iter().enumerate().map(|(at, row)| line(at.to_string(), row));
                let lines = lines.skip(cycles.len().saturating_sub(MOST_SHOWN));
                let last = (!expected.is_empty()).then(|| line("expected".into(), expected));
                table(out, [header].into_iter().chain(lines).chain(last))
            }
        }
    }
}

fn text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(cells) => cells.iter().map(text).collect::<Vec<_>>().join(" "),
        Value::Null => "-".into(),
        other => other.to_string(),
    }
}

fn table(out: &mut Formatter<'_>, lines: impl Iterator<Item = Vec<String>>) -> fmt::Result {
    aligned(lines, |_| false).iter().try_for_each(|line| writeln!(out, "    {line}"))
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_premise_that_nothing_meets_leaves_the_property_unknown() {
        let (session, mut aig) = (Session::new(Duration::from_secs(600)).unwrap(), Aig::default());
        let (a, b) = (aig.input(), aig.input());
        let (both, one) = (aig.and(a, b), aig.xor(a, b));
        let impossible = aig.and(both, one);
        let close = |lit| Finding::proved_if_met(&session, &aig, [("odd".into(), lit)]).unwrap();
        assert!(matches!(close(one), Finding::Holds { premises, .. } if premises == ["odd"]));
        assert!(matches!(close(impossible), Finding::Unknown(why) if why.contains("empty")));
    }
}
