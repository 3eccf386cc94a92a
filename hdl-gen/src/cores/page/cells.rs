//! Between the bytes of the cell side and the levels of cells.

use lmecc_model::page::PageFormat;

use crate::ir::{Bit, Builder, Bus, cost};
use crate::level_map::level_of;
use crate::parts::{Chain, Flow};
use crate::rtl::Operand;
use crate::text::count_bits;

/// Where every value of a cell's wires is a level, a byte too large for them needs a mark.
pub(crate) fn has_marks(format: &PageFormat) -> bool {
    format.code().q().is_power_of_two() && lane_bits(format) > format.code().cell_bits()
}

/// The bits that a cell has on the bus.
fn lane_bits(format: &PageFormat) -> u32 {
    8 / format.cells_a_byte() as u32
}

/// Turns beats of bytes into the levels of their cells, the first on top, and adds `looks_erased`.
///
/// With [marks](has_marks), each `group` of cells has one above it.
pub(super) fn from_lanes(chain: &mut Chain, format: &PageFormat, group: usize) {
    chain.rewire("the first cell on top", |bytes| bytes.reversed(8));
    let (code, width) = (format.code(), chain.end["data"].width());
    let (mut c, bits) = (Builder::new(), code.cell_bits());
    let lanes = c
        .step("lane", "a cell as it came")
        .inputs(width / lane_bits(format) as usize, lane_bits(format));
    // A word with such a byte gives its data as received. There the byte counts as ones, or in a sector as level 0.
    let ones =
        format.map().iter().position(|&pattern| usize::from(pattern) == format.map().len() - 1);
    let stand_in = match has_marks(format) {
        true if code.scheme().streams() => Some(0),
        true => ones.filter(|_| code.scheme().data_positions().is_some()).map(|level| level as i64),
        false => Some((1 << bits) - 1),
    };
    let (mut wires, mut strays) = (Vec::new(), Vec::new());
    for cells in lanes.chunks(group) {
        let (mut levels, mut marks) = (Vec::new(), Vec::new());
        for &lane in cells {
            let (low, high) = (c.field(lane, 0, bits), c.shift_down(lane, bits));
            let too_large = c.step("too_large", "a byte does not fit a cell's wires").nonzero(high);
            let is_erased = c
                .step("stray", "a cell is not erased")
                .partial("_part", |c| c.is(low, format.erased_byte().into()));
            let differs = c.not(is_erased);
            strays.push(c.any(&[too_large, differs]));
            let mut level =
                if format.gives_patterns() { level_of(&mut c, format.map(), low) } else { low };
            if let Some(stand_in) = stand_in {
                let stand_in = c.constant(stand_in);
                level = c
                    .step(
                        "accepted",
                        "its level, or one that stands in for a byte that is too large",
                    )
                    .mux(too_large, stand_in, level);
            }
            levels.push(level);
            marks.push(too_large);
        }
        let mark = c.step("mark", "some byte of a group is too large").any(&marks);
        wires.extend(has_marks(format).then(|| c.joined(&[mark], 1)));
        wires.push(c.joined(&levels, bits as usize));
    }
    let count = c.step("strays", "how many cells are not erased").count(&strays);
    c.output_bus("out_data", &Bus::join(&wires));
    c.output("out_strays", &[count], count_bits(lanes.len()) as u32);
    let meaning = match has_marks(format) {
        true => format!(
            "levels, the first on top; above each {group}, whether a byte of them was too large"
        ),
        false => "levels, the first on top".into(),
    };
    let purpose = "reads the level of each cell, and counts the cells that are not erased";
    // Yosys lets all logic grow as deep as the deepest, and it maps this a LUT deeper than is estimated.
    let period = chain.period;
    chain.period -= cost::LUT_DELAY;
    chain.compute("lanes", purpose, Flow::Lockstep, &[&meaning, "cells that are not erased"], c);
    chain.period = period;
    watch_for_erased(chain, format.erased_threshold().min(format.page_cells() as u32));
}

fn watch_for_erased(chain: &mut Chain, threshold: u32) {
    let purpose = format!("finds whether at most {threshold} cells of a page are not erased");
    chain.stages("erased", &purpose, Flow::Elastic, 1, &["strays"], |m, io, advance| {
        let (strays, threshold) = (io.input["strays"].clone(), threshold as usize);
        let width = count_bits(threshold).max(strays.width());
        let meaning = "how many more there may be; once it is negative, it stays so";
        let allowance = m.signal("allowance", meaning, width + 1);
        m.reset_to(&allowance, threshold);
        let left = m.wire("left", "", (&allowance - strays).wrapped(width + 1));
        let is_over = m.condition("is_over", "", allowance.bit(width) | left.bit(width));
        let kept = Bus::join([&is_over.into(), &left.low(width)]);
        m.set_if(
            advance & io.input.valid,
            allowance,
            io.input.flag("last").choose(threshold, kept),
        );
        let meaning = "with last: few enough cells are not erased";
        m.when(advance, |m| _ = io.load(m, "looks_erased", meaning, !is_over));
    });
}

/// Puts beats of cells, the first on top, into the lanes of the bus.
pub(super) fn into_lanes(chain: &mut Chain, format: &PageFormat) {
    chain.rewire("", |cells| {
        let cells = cells.fields(format.code().cell_bits() as usize).into_iter();
        let lanes: Vec<_> = cells.map(|cell| cell.widened(lane_bits(format) as usize)).collect();
        Bus::join(&lanes).reversed(8)
    });
}

/// The erased cells that fill a word's last byte, as the bus has them.
pub(super) fn filling(format: &PageFormat) -> Bus {
    let erased = Bus::constant(format.erased_byte().into(), format.code().cell_bits() as usize);
    Bus::join(&vec![erased; format.word_places() - format.code().n()])
}

/// The levels of some cells from [`from_lanes`], and their marks.
pub(super) fn unmarked(format: &PageFormat, data: &Bus, group: usize) -> (Bus, Vec<Bit>) {
    if !has_marks(format) {
        return (data.clone(), Vec::new());
    }
    let groups = data.fields(1 + group * format.code().cell_bits() as usize);
    let levels: Vec<_> = groups.iter().map(|group| group.low(group.width() - 1)).collect();
    (Bus::join(&levels), groups.iter().map(|group| group.top(1).bit(0)).collect())
}
