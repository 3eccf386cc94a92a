//! How the advised codes do in each group of `--worst`: a table, and a chart of it.

use plotters::prelude::*;
use serde_json::{Value, json};

use crate::canvas::{BASELINE, FONT, GENERATED, GRID, power, svg};
use crate::goal::Goal;
use crate::layout::{Table, aligned, chance, count};
use crate::rank::Candidate;
use crate::sample::Sample;

/// The chart reaches so many powers of ten below the target.
const DECADES: f64 = 34.0;
const MOST_TICKS: usize = 12;

pub struct Groups<'a> {
    pub sample: &'a Sample,
    /// At most two, each with what the report calls it.
    pub codes: Vec<(String, &'a Candidate)>,
    pub goal: &'a Goal,
}

impl Groups<'_> {
    /// Nothing, if there are no groups.
    pub fn text(&self) -> Vec<String> {
        let lines =
            [format!("\n{}\n", self.title())].into_iter().chain(aligned(&self.table(), Some(1)));
        lines.chain(self.note()).filter(|_| !self.sample.groups.is_empty()).collect()
    }

    /// For `groups.html`.
    pub fn html(&self) -> Option<Value> {
        let names = Vec::from_iter(self.codes.iter().map(|(name, _)| name));
        self.sample.groups.first().map(|first| {
            let across = match (self.values(), &first.group.0[..]) {
                (Some(_), [(column, _)]) => column,
                _ => "the rows of the table",
            };
            json!({
                "title": self.title(),
                "across": across,
                "codes": names,
                "chart": (!names.is_empty()).then(|| self.chart()),
                "table": self.table(),
                "note": self.note(),
            })
        })
    }

    fn title(&self) -> String {
        format!("Each group, with {} failure on the worst data", self.goal.unit())
    }

    fn has_margin(&self) -> bool {
        self.goal.margin > 1.0
    }

    fn note(&self) -> Option<String> {
        self.sample.groups.iter().any(|group| !group.is_bounded).then(|| {
            "-: This group has few reads. It lies between larger ones and is no worse, so their bounds \
             stand for it."
                .into()
        })
    }

    fn table(&self) -> Table {
        let row = |(at, group): (usize, &Sample)| {
            let reads = group.reads.map_or("-".into(), |reads| count(reads as f64));
            let mut row =
                vec![(at + 1).to_string(), group.group.to_string(), reads, chance(group.misread)];
            for (_, code) in &self.codes {
                let (failure, bound) = code.failure_in(at, self.goal);
                row.extend([chance(failure), bound.map_or("-".into(), chance)]);
                row.extend(self.has_margin().then(|| chance(code.groups[at].held)));
            }
            row
        };
        let margin = self.has_margin().then_some("with margin");
        let codes = self
            .codes
            .iter()
            .flat_map(|(name, _)| [name.as_str(), "95% bound"].into_iter().chain(margin));
        Table {
            header: ["row", "group", "reads", "misread"]
                .into_iter()
                .chain(codes)
                .map(String::from)
                .collect(),
            rows: self.sample.groups.iter().enumerate().map(row).collect(),
        }
    }

    /// The value of each group, if there is one column and it holds numbers, such as ages.
    fn values(&self) -> Option<Vec<f64>> {
        let value = |sample: &Sample| {
            sample.group.numbers().next().filter(|_| sample.group.0.len() == 1)?
        };
        self.sample.groups.iter().map(value).collect()
    }

    /// Failure against the groups, in order.
    fn chart(&self) -> String {
        let (target, groups) = (self.goal.target.log10(), self.sample.groups.len());
        let (least, values) = ((target - DECADES).floor(), self.values());
        svg((960, 400), |area| {
            let mut chart = ChartBuilder::on(area)
                .margin(14)
                .margin_right(40)
                .x_label_area_size(36)
                .y_label_area_size(76)
                .build_cartesian_2d(-1..groups as i32, least - 0.5..0.0)?;
            let across = |at: &i32| match (usize::try_from(*at), &values) {
                (Ok(at), Some(values)) if at < groups => crate::layout::rounded(values[at]),
                (Ok(at), None) if at < groups => (at + 1).to_string(),
                _ => String::new(),
            };
            chart
                .configure_mesh()
                .light_line_style(TRANSPARENT)
                .bold_line_style(GRID)
                .x_labels(MOST_TICKS)
                .x_label_formatter(&across)
                .y_labels(8)
                .y_label_formatter(&power)
                .y_desc(format!("{} failure", self.goal.unit()))
                .label_style(FONT)
                .draw()?;
            let line = [(-1, target), (groups as i32, target)];
            chart.draw_series(DashedLineSeries::new(line, 6, 5, BLACK.into()))?;
            chart.draw_series([EmptyElement::at(line[0]) + Text::new("target", (6, -18), FONT)])?;
            let point = |at: usize, failure: f64| (at as i32, failure.log10().clamp(least, 0.0));
            for ((_, code), colour) in self.codes.iter().zip([GENERATED, BASELINE]) {
                let failures = || (0..groups).map(|at| point(at, code.failure_in(at, self.goal).0));
                let bounds = || (0..groups).map(|at| point(at, code.groups[at].held));
                chart.draw_series(LineSeries::new(failures(), colour.stroke_width(2)))?;
                chart.draw_series(failures().map(|at| Circle::new(at, 4, colour.filled())))?;
                chart.draw_series(LineSeries::new(bounds(), colour.mix(0.45)))?;
                chart.draw_series(bounds().map(|at| Circle::new(at, 4, colour)))?;
            }
            Ok(())
        })
    }
}
