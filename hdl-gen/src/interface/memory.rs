//! The ports of the memory controller.

use lmecc_model::memory::MemoryFormat;

use super::bus::bus_ports;
use super::core::Port;
use crate::options::{BusKind, HwOptions};
use crate::text::count_bits;

/// The address bits of the registers' bus.
pub(crate) const CSR_ADDRESS_BITS: u32 = 8;

/// The clocks from an address to its first beat, with an array that is always ready and answers in one.
pub(crate) fn read_latency(kind: BusKind, decoder_latency: u32) -> u32 {
    decoder_latency + 4 + u32::from(kind.has_bursts()) + u32::from(kind == BusKind::AhbLite)
}

pub(crate) fn memory_ports(format: &MemoryFormat, hw: &HwOptions) -> Vec<Port> {
    let (cells, bits) = (format.code().n() as u32, format.code().cell_bits());
    let word = format!("{cells} cells of {bits} bits, the first on top");
    let mut ports = Vec::from(Port::clock_and_reset(hw.reset()));
    ports.extend(bus_ports(hw.bus(), false, 32, hw.bus_bytes(), hw.id_bits()));
    ports.extend(bus_ports(hw.bus().of_registers(), true, CSR_ADDRESS_BITS, 4, 0));
    ports.extend([
        Port::output("array_valid", 1, "a command is on offer; it holds until it is taken"),
        Port::input("array_ready", 1, "the next edge takes it"),
        Port::output("array_write", 1, "it is a write, and not a read"),
        Port::output("array_address", count_bits(format.words() - 1) as u32, "its word"),
        Port::output("array_wdata", cells * bits, &word),
        Port::output("array_wmask", cells, "the cells to program, the first on top"),
        Port::input("array_rvalid", 1, "one pulse for each read, in order, a clock or more later"),
        Port::input("array_rdata", cells * bits, word),
        Port::output("irq", 1, "an enabled bit of INTERRUPTS is set"),
    ]);
    ports
}
