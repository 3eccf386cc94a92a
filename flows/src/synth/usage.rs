//! From the cells of an FPGA to LUTs, flip-flops and block RAMs.

use std::collections::BTreeMap;

use super::count;
use crate::part::Family;

/// What some cells take of an FPGA.
pub(super) struct Usage {
    pub luts: u64,
    pub ffs: u64,
    pub block_rams: u64,
}

impl Usage {
    pub fn of(cells: &BTreeMap<String, u64>, family: Family) -> Self {
        let starting = |prefix: &str| count(cells, |cell| cell.starts_with(prefix));
        match family {
            Family::Ice40 => Self {
                luts: starting("SB_LUT4"),
                ffs: starting("SB_DFF"),
                block_rams: starting("SB_RAM"),
            },
            // A carry cell takes the place of two LUTs, and a distributed RAM that of six.
            Family::Ecp5 => Self {
                luts: starting("LUT4") + 2 * starting("CCU2C") + 6 * starting("TRELLIS_DPR16X4"),
                ffs: starting("TRELLIS_FF"),
                block_rams: starting("DP16KD") + starting("PDPW16KD"),
            },
        }
    }
}
