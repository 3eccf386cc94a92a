//! A sweep as an SVG picture: a panel for each figure, and a line for each core.

use lmecc_hdl::{Role, Way};
use plotters::coord::Shift;
use plotters::prelude::*;

use super::{Figures, Size};

/// In the first lines of every plot, so that a later one knows that it may take its place.
pub const PLOT_MARK: &str = "<!-- lmecc synth sweep -->";
const PANEL: (u32, u32) = (380, 380);
const FONT: &str = "sans-serif";
/// Blue and orange stay apart for every kind of colour vision.
const CORES: [(Role, RGBColor); 2] = [
    (Role::Word(Way::Encode), RGBColor(0xe6, 0x7e, 0x00)),
    (Role::Word(Way::Decode), RGBColor(0x00, 0x66, 0xb3)),
];

type Drawn = Result<(), Box<dyn std::error::Error>>;
type Reading = fn(&Figures) -> Option<f64>;

/// The text of the SVG file.
pub fn plot(title: &str, points: &[(Role, Figures)]) -> String {
    let mut svg = String::new();
    draw(&mut svg, title, points).expect("drawing into memory does not fail");
    format!("{PLOT_MARK}\n{svg}")
}

fn draw(svg: &mut String, title: &str, points: &[(Role, Figures)]) -> Drawn {
    let is_asic = points.iter().any(|(_, figures)| matches!(figures.size, Size::Asic { .. }));
    let mut panels: Vec<(&str, Reading)> = vec![
        ("Fmax, MHz", |figures| figures.mhz),
        (if is_asic { "Area" } else { "LUTs" }, |figures| match figures.size {
            Size::Fpga { luts, .. } => Some(luts as f64),
            Size::Asic { area } => Some(area),
        }),
        ("Flip-flops", |figures| Some(figures.ffs as f64)),
    ];
    panels.retain(|(_, read)| points.iter().any(|(_, figures)| read(figures).is_some()));

    let size = (PANEL.0 * panels.len() as u32, PANEL.1);
    let page = SVGBackend::with_string(svg, size).into_drawing_area();
    page.fill(&WHITE)?;
    let title: String = title.chars().filter(|letter| !letter.is_control()).collect();
    let areas = page.margin(8, 0, 0, 0).titled(&title, (FONT, 20))?.split_evenly((1, panels.len()));
    for (area, (name, read)) in areas.iter().zip(panels) {
        draw_panel(area, name, read, points)?;
    }
    Ok(page.present()?)
}

fn draw_panel(
    area: &DrawingArea<SVGBackend, Shift>,
    name: &str,
    read: Reading,
    points: &[(Role, Figures)],
) -> Drawn {
    let spot = |figures: &Figures| Some((figures.latency?, read(figures)?));
    let spots = || points.iter().filter_map(|(_, figures)| spot(figures));
    let fewest = spots().map(|(stages, _)| stages).min().unwrap_or(0);
    let most = spots().map(|(stages, _)| stages).max().unwrap_or(0).max(fewest + 1);
    // The top quarter is left to the legend.
    let top = spots().map(|(_, value)| value).fold(8.0, f64::max) * 1.3;
    let mut chart = ChartBuilder::on(area)
        .caption(name, (FONT, 18))
        .margin(12)
        .x_label_area_size(40)
        .y_label_area_size(52)
        .build_cartesian_2d(fewest..most, 0.0..top)?;
    chart
        .configure_mesh()
        .max_light_lines(1)
        .light_line_style(TRANSPARENT)
        .bold_line_style(BLACK.mix(0.12))
        .label_style((FONT, 15))
        .y_label_formatter(&|value| format!("{value:.0}"))
        .x_desc("stages")
        .draw()?;
    for (role, colour) in CORES {
        let of_core = points.iter().filter(|(core, _)| *core == role);
        let line: Vec<_> = of_core.filter_map(|(_, figures)| spot(figures)).collect();
        if !line.is_empty() {
            let style = colour.filled().stroke_width(2);
            chart
                .draw_series(LineSeries::new(line, style).point_size(3))?
                .label(role.key())
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], style));
        }
    }
    let mut legend = chart.configure_series_labels();
    legend.position(SeriesLabelPosition::UpperLeft).background_style(WHITE).label_font((FONT, 15));
    Ok(legend.draw()?)
}
