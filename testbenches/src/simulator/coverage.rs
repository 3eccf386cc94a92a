//! Verilator's line and toggle coverage, gathered over many power-ups.

use std::collections::{BTreeSet, HashMap};

use crate::coverage::Share;

/// Whether each of Verilator's coverage points was ever hit.
#[derive(Default)]
pub(crate) struct Points(HashMap<String, bool>);

impl Points {
    /// Adds a coverage file, whose lines are `C 'POINT' COUNT`.
    pub fn add(&mut self, file: &str) {
        for (point, count) in
            file.lines().filter_map(|line| line.strip_prefix("C '")?.rsplit_once("' "))
        {
            // From 5.040 on, Verilator counts rises and falls apart. Every bit powers up at 0, so one
            // that fell has done both; before, that took two changes.
            let (point, needed) = match field(point, "o").rsplit_once(':') {
                _ if !field(point, "page").starts_with("v_toggle") => (point.into(), 1),
                Some((_, "0->1")) => continue,
                Some((_, "1->0")) => (point.replace(":1->0", ""), 1),
                _ => (point.into(), 2),
            };
            *self.0.entry(point).or_default() |=
                count.parse::<u64>().is_ok_and(|count| count >= needed);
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

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_bit_is_one_point_whether_or_not_its_rises_and_falls_are_counted_apart() {
        let line = |bit: &str, count: u32| {
            format!("C '\x01f\x02a.v\x01page\x02v_toggle/a\x01o\x02{bit}\x01h\x02top' {count}\n")
        };
        let (mut together, mut apart) = (Points::default(), Points::default());
        for (bit, rises, falls) in [("low", 0, 0), ("high", 1, 0), ("x[0]", 1, 1), ("x[1]", 9, 8)] {
            // Two power-ups, in which a constant 1 rises twice.
            for _ in 0..2 {
                together.add(&line(bit, rises + falls));
                apart.add(&line(&format!("{bit}:0->1"), rises));
                apart.add(&line(&format!("{bit}:1->0"), falls));
            }
        }
        let expected = json!({ "reached": 2, "total": 4, "missed": ["a.v: high", "a.v: low"] });
        assert_eq!(json!([together.toggles(), apart.toggles()]), json!([expected, expected]));
    }
}
