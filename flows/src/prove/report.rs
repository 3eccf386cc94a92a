//! What became of each property, for a person and as JSON.

use std::fmt::{self, Display, Formatter};

pub(super) use lmecc_hdl::Property;
use serde::Serialize;
use serde_json::{Map, Value};

use super::aig::{Aig, Lit};
use super::sat::satisfy;
use super::session::{Attempt, Session};

/// What the search for a proof ended with.
pub(super) enum Finding {
    /// With the premises that were shown to be possible.
    Proved(Vec<String>),
    /// With the promise that is broken.
    Failed(String, Counterexample),
    /// With the reason.
    Unknown(String),
}

impl Finding {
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
        Ok(Self::Proved(met))
    }
}

/// Values by name: cells as a list, and anything else as a number or as text.
pub(super) type Row = Map<String, Value>;

#[derive(Debug, Serialize)]
#[serde(untagged)]
pub(super) enum Counterexample {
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
    pub(super) modules: Vec<String>,
    pub(super) properties: Vec<Entry>,
    #[serde(skip)]
    pub(super) require_reference: bool,
}

#[derive(Debug, Serialize)]
pub(super) struct Entry {
    name: Property,
    result: &'static str,
    /// From the start of the run.
    seconds: f64,
    premises_met: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<Counterexample>,
}

const PROVED: &str = "proved";
const UNKNOWN: &str = "unknown";

impl Entry {
    pub fn new(name: Property, finding: Finding, seconds: f64) -> Self {
        let (result, premises_met, reason, counterexample) = match finding {
            Finding::Proved(premises) => (PROVED, premises, None, None),
            Finding::Failed(promise, example) => {
                ("failed", Vec::new(), Some(format!("not true: {promise}")), Some(example))
            }
            Finding::Unknown(reason) => (UNKNOWN, Vec::new(), Some(reason), None),
        };
        let seconds = (seconds * 100.0).round() / 100.0;
        Self { name, result, seconds, premises_met, reason, counterexample }
    }
}

impl Report {
    /// Whether every property was proved, but for a `reference` that is unknown and not required.
    pub fn is_proved(&self) -> bool {
        let is_optional = |name| name == Property::Reference && !self.require_reference;
        self.properties.iter().all(|entry| {
            entry.result == PROVED || entry.result == UNKNOWN && is_optional(entry.name)
        })
    }
}

impl Display for Report {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        writeln!(out, "Checked {}", self.modules.join(", "))?;
        for entry in &self.properties {
            let name = text(&serde_json::json!(entry.name));
            writeln!(out, "{name:12} {:8} {:.1} s", entry.result, entry.seconds)?;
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
                let aligned = |value: &Value| match value {
                    Value::Array(cells) => {
                        let cells = cells.iter().map(|cell| format!("{:>width$}", text(cell)));
                        cells.collect::<Vec<_>>().join(" ")
                    }
                    other => format!("{:>width$}", text(other)),
                };
                table(out, row.iter().map(|(name, value)| vec![name.clone(), aligned(value)]))
            }
            Self::Trace { cycles, expected, .. } => {
                let ports = || cycles.iter().take(1).flat_map(Row::keys);
                let line = |label: String, row: &Row| {
                    let values = ports().map(|port| row.get(port).map(text).unwrap_or_default());
                    [label].into_iter().chain(values).collect()
                };
                let header = ["cycle".to_owned()].into_iter().chain(ports().cloned()).collect();
                let lines = cycles.iter().enumerate().map(|(at, row)| line(at.to_string(), row));
                let last = line("expected".into(), expected);
                table(out, [header].into_iter().chain(lines).chain([last]))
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
    let lines: Vec<_> = lines.collect();
    let widest = |column: usize| lines.iter().map(|line| line[column].len()).max().unwrap_or(0);
    let widths: Vec<_> = (0..lines.first().map_or(0, Vec::len)).map(widest).collect();
    for line in &lines {
        let padded = line.iter().zip(&widths).map(|(entry, width)| format!("{entry:width$}"));
        writeln!(out, "    {}", padded.collect::<Vec<_>>().join("  ").trim_end())?;
    }
    Ok(())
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
        assert!(matches!(close(one), Finding::Proved(met) if met == ["odd"]));
        assert!(matches!(close(impossible), Finding::Unknown(why) if why.contains("empty")));
    }
}
