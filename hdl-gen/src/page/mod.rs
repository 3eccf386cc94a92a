//! The page cores: chains of small stream modules around a word core.
//!
//! A change to when any beat moves needs the same change in `lmecc_model::page::cores`.

mod crc;
mod gearbox;
mod map;
mod module;
mod parts;
mod ports;
mod reader;
mod writer;

use lmecc_model::Result;
use lmecc_model::page::PageFormat;
use lmecc_model::page::cores::Hardware;

use crate::{HwOptions, Role, count_bits};
use module::Generator;
pub(crate) use ports::page_ports;

/// Stages that the reader's decoder has beyond `NAME_dec`, in which it counts the drift.
const DRIFT_STAGES: u32 = 1;

/// Names and contents of the sources of both page cores. `hw` gives the stages as numbers.
pub(crate) fn sources(
    format: &PageFormat,
    hw: &HwOptions,
    command: &str,
) -> Result<Vec<(String, String)>> {
    let generator = Generator::new(format, hw, command);
    let mut files = writer::sources(&generator)?;
    files.extend(reader::sources(&generator)?);
    files.push(parts::slice(&generator));
    Ok(files)
}

/// What the cycle-accurate model must know of the writer or the reader.
pub(crate) fn hardware(hw: &HwOptions, role: Role) -> Hardware {
    let latency = match role {
        Role::PageWriter => hw.enc_stages.unwrap_or(0).max(1),
        _ => hw.dec_stages.unwrap_or(0) + DRIFT_STAGES,
    };
    Hardware {
        bus_bytes: hw.bus_bytes() as usize,
        lanes: hw.lanes() as usize,
        latency: latency as usize,
        async_reset: hw.reset().is_async(),
    }
}
