//! Whole cores in the simulator, under random gaps and stalls.

mod memory;
mod nand;
mod page;
mod verilator;
mod word;

use lmecc_model::Level;

use super::Built;
use crate::context::Context;
use crate::interface::Role;
use crate::options::{Options, Stored};
use crate::rtl::simulator::levels_of;

/// From text such as `levels=8 down=1 symmetric data-cells=4`.
fn options(text: &str) -> Options {
    let entry = |word: &str| {
        let (key, value) = word.split_once('=').unwrap_or((word, "true"));
        (key.to_owned(), serde_json::from_str(value).unwrap_or_else(|_| value.into()))
    };
    Options::from_map(&text.split_whitespace().map(entry).collect()).unwrap()
}

fn design(text: &str) -> (Stored, Vec<Built>) {
    let asked = options(text);
    let stored = asked.check().unwrap_or_else(|error| panic!("{text}: {error}"));
    let logic = super::word_logic(&asked, &stored).unwrap();
    let period = super::period(&logic, &asked.hw);
    let cores = super::build(
        Context { code: &stored.code, hw: &asked.hw, command: "", period },
        &stored,
        logic,
    );
    (stored, cores)
}

fn core(cores: &[Built], role: Role) -> &Built {
    cores.iter().find(|core| core.role == role).unwrap()
}

/// The wires of some cells, the lowest first. The first cell is on top.
fn wires_of(cells: &[Level], bits: u32) -> Vec<bool> {
    cells.iter().rev().flat_map(|&cell| levels_of(cell.into(), bits as usize)).collect()
}
