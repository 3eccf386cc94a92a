//! Verilator's line and toggle coverage, gathered over many power-ups.

use std::collections::{BTreeSet, HashMap};

use crate::report::Share;

/// Whether each of Verilator's coverage points was ever hit.
#[derive(Default)]
pub(crate) struct Points(HashMap<String, bool>);

impl Points {
    /// Adds a coverage file, whose lines are `C 'POINT' COUNT`.
    pub fn add(&mut self, file: &str) {
        for (point, count) in
            file.lines().filter_map(|line| line.strip_prefix("C '")?.rsplit_once("' "))
        {
            // A constant 1 changes once, from the 0 that it powers up with.
            let needed = if point.contains("\x02v_toggle") { 2 } else { 1 };
            let hit = count.parse::<u64>().is_ok_and(|count| count >= needed);
            match self.0.get_mut(point) {
                Some(earlier) => *earlier |= hit,
                None => _ = self.0.insert(point.into(), hit),
            }
        }
    }

    pub fn lines(&self) -> Share {
        self.share(&["v_line", "v_branch"], |point| {
            format!("{}:{}", field(point, "f"), field(point, "l"))
        })
    }

    pub fn toggles(&self) -> Share {
        self.share(&["v_toggle"], |point| format!("{}: {}", field(point, "f"), field(point, "o")))
    }

    fn share(&self, kinds: &[&str], name: impl Fn(&str) -> String) -> Share {
        let is_wanted =
            |point: &str| kinds.iter().any(|kind| field(point, "page").starts_with(kind));
        let points: Vec<_> = self.0.iter().filter(|(point, _)| is_wanted(point)).collect();
        let missed = || points.iter().filter(|(_, hit)| !**hit);
        let names: BTreeSet<_> = missed().map(|(point, _)| name(point)).collect();
        Share::new(points.len() - missed().count(), points.len(), names)
    }
}

/// A point is a list of `\x01KEY\x02VALUE`.
fn field<'a>(point: &'a str, key: &str) -> &'a str {
    point.split('\x01').find_map(|pair| pair.strip_prefix(key)?.strip_prefix('\x02')).unwrap_or("")
}
