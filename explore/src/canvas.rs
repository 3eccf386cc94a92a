//! What the reports share: the frame of the page, and the look of a chart.

use std::error::Error;

use plotters::coord::Shift;
use plotters::prelude::*;
use serde_json::Value;
use tera::{Context, Tera};

pub const GENERATED: RGBColor = RGBColor(0, 90, 181);
pub const BASELINE: RGBColor = RGBColor(204, 85, 0);
pub const GRID: RGBColor = RGBColor(230, 233, 237);
pub const FONT: (&str, u32) = ("sans-serif", 16);

type Drawn = Result<(), Box<dyn Error>>;

pub fn svg(
    size: (u32, u32),
    draw: impl FnOnce(&DrawingArea<SVGBackend, Shift>) -> Drawn,
) -> String {
    let mut text = String::new();
    let area = SVGBackend::with_string(&mut text, size).into_drawing_area();
    draw(&area).and_then(|()| Ok(area.present()?)).expect("drawing into a string cannot fail");
    drop(area);
    text
}

/// The label of a tick at a power of ten.
pub fn power(exponent: &f64) -> String {
    match exponent.round() {
        rounded if (rounded - exponent).abs() > 1e-6 => String::new(),
        0.0 => "1".into(),
        rounded => format!("1e{rounded}"),
    }
}

/// Escaping is on. Only the mark and the charts, which hold none of the user's text, skip it.
pub fn render(template: &str, values: Value) -> String {
    let context = Context::from_value(values).expect("the values are an object");
    let (mut tera, frame) = (Tera::default(), include_str!("../templates/frame.html.tera"));
    let groups = include_str!("../templates/groups.html.tera");
    tera.add_raw_templates([
        ("frame.html", frame),
        ("groups.html", groups),
        ("page.html", template),
    ])
    .and_then(|()| tera.render("page.html", &context))
    .expect("the templates are valid")
}
