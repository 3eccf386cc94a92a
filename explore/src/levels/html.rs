//! The report as one HTML page, with its two charts.

use plotters::prelude::*;
use serde_json::json;

use super::axis::Scale;
use super::plan::Plan;
use super::reads::Reads;
use super::report::Report;
use crate::canvas::{BASELINE, FONT, GENERATED, GRID, power, render, svg};
use crate::layout::rounded;
use crate::rank::Candidate;

/// Stands near the start of every report, so that a later run knows it may replace the file.
pub const HTML_MARK: &str = r#"<meta name="generator" content="lmecc levels">"#;
const BARS: f64 = 160.0;

impl Report {
    /// The whole report as a web page.
    pub fn html(&self) -> String {
        let plan = |plan: &Plan| {
            json!({
                "q": plan.q,
                "chart": self.distributions(plan),
                "table": self.levels(plan),
                "flags": self.flags(plan),
                "groups": self.groups(plan).html().filter(|_| self.is_shown(plan)),
                "is_shown": self.is_shown(plan),
            })
        };
        let values = json!({
            "mark": HTML_MARK,
            "file": self.source.file,
            "judge": self.judge.as_ref().map(|judge| &judge.file),
            "unit": self.unit,
            "sources": self.sources(),
            "warnings": self.warnings(),
            "title": self.title(),
            "density": self.density(),
            "overview": self.overview(),
            "findings": self.findings,
            "plans": self.plans.iter().map(plan).collect::<Vec<_>>(),
            "notes": self.notes(),
        });
        render(include_str!("../../templates/levels.html.tera"), values)
    }

    /// Bits per cell against the number of levels.
    fn density(&self) -> String {
        let (first, last) = (self.plans[0].q as i32, self.plans[self.plans.len() - 1].q as i32);
        svg((960, 400), |area| {
            let mut chart = ChartBuilder::on(area)
                .margin(14)
                .x_label_area_size(50)
                .y_label_area_size(60)
                .build_cartesian_2d(first - 1..last + 1, 0.0..f64::from(last + 1).log2() * 1.05)?;
            chart
                .configure_mesh()
                .light_line_style(TRANSPARENT)
                .bold_line_style(GRID)
                .x_labels((last - first + 3) as usize)
                .x_desc("levels")
                .y_desc("bits per cell")
                .label_style(FONT)
                .draw()?;
            let uncoded = (first - 1..=last + 1).map(|q| (q, f64::from(q).log2()));
            chart.draw_series(DashedLineSeries::new(uncoded, 6, 5, BLACK.into()))?;
            let codes: [fn(&Plan) -> &Option<Candidate>; 2] =
                [|plan| &plan.best_word_cores, |plan| &plan.best];
            for (code, colour) in codes.into_iter().zip([BASELINE, GENERATED]) {
                let point = |plan: &Plan| {
                    let code = code(plan).as_ref()?;
                    Some(((plan.q as i32, code.bits_per_cell), code.meets_target))
                };
                let points = || self.plans.iter().filter_map(point);
                let meeting = points().filter(|point| point.1).map(|point| point.0);
                chart.draw_series(LineSeries::new(meeting, colour.stroke_width(2)))?;
                chart.draw_series(points().map(|(at, meets)| {
                    Circle::new(at, 5, if meets { colour.filled() } else { colour.into() })
                }))?;
            }
            Ok(())
        })
    }

    /// A histogram for each level on a logarithmic scale, where its tails show, and the thresholds.
    fn distributions(&self, plan: &Plan) -> String {
        let fitted = || plan.indices.iter().map(|&at| &self.targets[at].reads);
        let judged = || self.judged.iter().flat_map(|all| plan.indices.iter().map(|&at| &all[at]));
        let ruler = Ruler::new(self, plan);
        let edges: Vec<_> = ruler.edges.iter().map(|&at| ruler.read_at(at)).collect();
        let most = fitted().chain(judged()).map(Reads::total).max().unwrap_or(1);
        let floor = -(most as f64).log10() - 0.3;
        let outline = |reads: &Reads| {
            // The outermost bars take the reads that lie beyond the chart.
            let counts = reads.tally(&edges[1..edges.len() - 1]);
            let height = |at: usize| (counts[at] as f64 / reads.total() as f64).log10().max(floor);
            let start = counts.iter().position(|&count| count > 0).unwrap_or(0);
            let end = counts.iter().rposition(|&count| count > 0).unwrap_or(0) + 1;
            let steps = (start..end).flat_map(|at| [at, at + 1].map(|x| (x, height(at))));
            let corners = [(start, floor)].into_iter().chain(steps).chain([(end, floor)]);
            corners.map(|(x, y)| (ruler.edges[x], y)).collect::<Vec<_>>()
        };
        svg((960, 360), |area| {
            let across = ruler.edges[0]..ruler.edges[ruler.edges.len() - 1];
            let mut chart = ChartBuilder::on(area)
                .margin(14)
                .margin_right(40)
                .x_label_area_size(50)
                .y_label_area_size(66)
                .build_cartesian_2d(across, floor..0.0)?;
            let tick = |at: &f64| match ruler.is_logarithmic {
                true => format!("{:.1e}", ruler.read_at(*at)).replace(".0e", "e"),
                false => rounded(*at),
            };
            chart
                .configure_mesh()
                .disable_x_mesh()
                .light_line_style(TRANSPARENT)
                .bold_line_style(GRID)
                .x_label_formatter(&tick)
                .y_labels(floor.abs() as usize + 2)
                .y_label_formatter(&power)
                .x_desc("read")
                .y_desc("share of a level's reads")
                .label_style(FONT)
                .draw()?;
            let colours = || [GENERATED, BASELINE].into_iter().cycle();
            for (reads, colour) in fitted().zip(colours()) {
                chart.draw_series([Polygon::new(outline(reads), colour.mix(0.35))])?;
            }
            for (reads, colour) in judged().zip(colours()) {
                chart.draw_series([PathElement::new(outline(reads), colour)])?;
            }
            for &threshold in &plan.thresholds {
                let at = ruler.place(threshold - if ruler.is_stepped { 0.5 } else { 0.0 });
                chart.draw_series([PathElement::new([(at, floor), (at, 0.0)], BLACK)])?;
            }
            Ok(())
        })
    }
}

/// The horizontal axis of a histogram.
struct Ruler {
    is_logarithmic: bool,
    /// Each bar is a whole number of whole reads wide.
    is_stepped: bool,
    /// Where the bars begin and end.
    edges: Vec<f64>,
}

impl Ruler {
    fn new(report: &Report, plan: &Plan) -> Self {
        let end = |level: usize, share| report.targets[plan.indices[level]].reads.quantile(share);
        // Under `--plan`, new reads may lie anywhere.
        let low = end(0, 0.005).min(plan.thresholds[0]);
        let high = end(plan.q - 1, 0.995).max(plan.thresholds[plan.q - 2]);
        let high = if high > low { high } else { low + low.abs().max(1.0) };
        let is_logarithmic = report.axis.scale != Scale::Linear && low > 0.0 && high > 10.0 * low;
        let is_stepped = report.axis.is_whole && !is_logarithmic;
        let mut ruler = Self { is_logarithmic, is_stepped, edges: Vec::new() };
        let (low, high) = (ruler.place(low), ruler.place(high));
        let (mut start, span) = (low - (high - low) * 0.04, (high - low) * 1.08);
        let mut step = span / BARS;
        if is_stepped {
            (start, step) = (start.floor() - 0.5, step.ceil());
        }
        let bars = (span / step) as u32 + 3;
        ruler.edges = (0..=bars).map(|bar| start + step * f64::from(bar)).collect();
        ruler
    }

    fn place(&self, read: f64) -> f64 {
        if self.is_logarithmic { read.log10() } else { read }
    }

    fn read_at(&self, place: f64) -> f64 {
        if self.is_logarithmic { 10f64.powf(place) } else { place }
    }
}
