//! The two charts, as SVG.

use std::collections::{BTreeMap, BTreeSet};

use plotters::prelude::*;

use crate::canvas::{BASELINE, FONT, GENERATED, GRID, power, svg};
use crate::report::Report;
use crate::sample::Sample;

const TRIED: RGBColor = RGBColor(190, 196, 204);
/// A channel with more levels than this is drawn in bands, to keep the file small.
const MAX_TILES: u32 = 128;
/// The heat map's scale spans at most this many powers of ten.
const MAX_DECADES: f64 = 9.0;

/// The chance of each read for each level written, on a logarithmic scale.
pub fn heat_map(sample: &Sample) -> String {
    let band = sample.q.div_ceil(MAX_TILES);
    let mut tiles: BTreeMap<(u32, u32), f64> = BTreeMap::new();
    for level in &sample.by_level {
        let row = u32::from(level.level) / band;
        let height = band.min(sample.q - row * band);
        for &(read, chance) in &level.outcomes {
            *tiles.entry((u32::from(read) / band, row)).or_default() += chance / f64::from(height);
        }
    }
    let rarest = tiles.values().copied().fold(0.1, f64::min);
    let decades = (-rarest.log10()).ceil().min(MAX_DECADES);
    let shade = |exponent: f64| {
        let depth = (1.0 + exponent / decades).clamp(0.0, 1.0);
        HSLColor(0.5 + 0.13 * depth, 0.7, 0.9 - 0.68 * depth).filled()
    };
    svg((540, 450), |area| {
        let (map, scale) = area.split_horizontally(450);
        let levels = -0.5..f64::from(sample.q) - 0.5;
        let whole = |level: &f64| {
            if level.fract() == 0.0 { format!("{}", level.abs()) } else { String::new() }
        };
        let mut chart = ChartBuilder::on(&map)
            .margin(10)
            .x_label_area_size(48)
            .y_label_area_size(52)
            .build_cartesian_2d(levels.clone(), levels)?;
        chart
            .configure_mesh()
            .disable_mesh()
            .x_labels(sample.q.min(9) as usize + 1)
            .y_labels(sample.q.min(9) as usize + 1)
            .x_label_formatter(&whole)
            .y_label_formatter(&whole)
            .x_desc("level read")
            .y_desc("level written")
            .label_style(FONT)
            .draw()?;
        let edge = |tile: u32| f64::from((tile * band).min(sample.q)) - 0.5;
        let shown = tiles.iter().filter(|(_, chance)| chance.log10() >= -decades);
        chart.draw_series(shown.map(|(&(x, y), chance)| {
            Rectangle::new([(edge(x), edge(y)), (edge(x + 1), edge(y + 1))], shade(chance.log10()))
        }))?;

        let mut key = ChartBuilder::on(&scale)
            .margin(10)
            .margin_bottom(58)
            .right_y_label_area_size(50)
            .build_cartesian_2d(0.0..1.0, -decades..0.0)?;
        let ticks = decades as usize + 1;
        key.configure_mesh()
            .disable_mesh()
            .y_labels(ticks)
            .y_label_formatter(&power)
            .label_style(FONT)
            .draw()?;
        let step = |at: i32| -decades * f64::from(at) / 48.0;
        key.draw_series(
            (0..48)
                .map(|at| Rectangle::new([(0.0, step(at)), (1.0, step(at + 1))], shade(step(at)))),
        )?;
        Ok(())
    })
}

/// Bits per cell against failure. A rate too small for the axis stands at its left end.
pub fn density_against_failure(report: &Report) -> String {
    let target = report.goal.target.log10();
    let least = (target - 3.0).floor();
    let place = |failure: f64| failure.log10().clamp(least, 0.0);
    let top = f64::from(report.channel.q).log2() * 1.05;
    svg((960, 520), |area| {
        let mut chart = ChartBuilder::on(area)
            .margin(14)
            .x_label_area_size(50)
            .y_label_area_size(60)
            .build_cartesian_2d(least * 1.02..-least * 0.05, 0.0..top)?;
        let tick = |exponent: &f64| match power(exponent) {
            _ if *exponent > 1e-6 => String::new(),
            label if (exponent - least).abs() < 1e-6 => format!("≤{label}"),
            label => label,
        };
        chart
            .configure_mesh()
            .light_line_style(TRANSPARENT)
            .bold_line_style(GRID)
            .x_labels(14)
            .x_label_formatter(&tick)
            .x_desc(format!("{} failure", report.goal.unit()))
            .y_desc("bits per cell")
            .label_style(FONT)
            .draw()?;

        // What was tried was rated only on the sample that it was fitted to.
        let tried = report.tried.iter().filter(|_| report.judge.is_none());
        let spots: BTreeSet<_> = tried
            .map(|point| {
                let failure = report.goal.of_unit(point.word_failure, point.page_words);
                (
                    (place(failure) / least * 300.0) as i32,
                    (point.bits_per_cell / top * 150.0).round() as i32,
                )
            })
            .collect();
        let at = |(x, y): (i32, i32)| (f64::from(x) / 300.0 * least, f64::from(y) / 150.0 * top);
        chart
            .draw_series(spots.into_iter().map(|spot| Circle::new(at(spot), 2, TRIED.filled())))?;
        chart.draw_series(DashedLineSeries::new(
            [(target, 0.0), (target, top)],
            6,
            5,
            BLACK.into(),
        ))?;
        chart.draw_series([EmptyElement::at((target, top)) + Text::new("target", (6, 2), FONT)])?;

        let mut labelled: Vec<(i32, i32)> = Vec::new();
        for (number, row) in (1..).zip(&report.candidates) {
            let colour = if row.flags.is_some() { GENERATED } else { BASELINE };
            let (failure, bound) = row.failure_for(&report.goal);
            let point = (place(failure), row.bits_per_cell);
            if let Some(bound) = bound.map(|bound| (place(bound), point.1)) {
                chart.draw_series(LineSeries::new([point, bound], colour.mix(0.45)))?;
                chart.draw_series([
                    EmptyElement::at(bound) + PathElement::new([(0, -4), (0, 4)], colour)
                ])?;
            }
            match row.flags {
                Some(_) => chart.draw_series([Circle::new(point, 5, colour.filled())])?,
                None => chart.draw_series([TriangleMarker::new(point, 6, colour.filled())])?,
            };
            // A number moves right until it is clear of those before it.
            let (x, y) = chart.backend_coord(&point);
            let is_clear = |shift: &i32| {
                labelled.iter().all(|at| (at.0 - x - shift).abs() > 17 || (at.1 - y).abs() > 11)
            };
            let shift = (6..).step_by(6).find(is_clear).unwrap_or_default();
            labelled.push((x + shift, y));
            let style = FONT.into_font().color(&colour);
            chart.draw_series([
                EmptyElement::at(point) + Text::new(format!("{number}"), (shift, -15), style)
            ])?;
        }
        Ok(())
    })
}
