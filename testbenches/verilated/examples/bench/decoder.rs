//! `tlc_dec` in Verilator, one clock at a time.

use std::ffi::c_void;
use std::io;
use std::path::Path;

use lmecc_model::{Level, Status};
use verilated::vcd::{Vcd, VcdC};

const CELL_BITS: usize = 3;
const DATA_CELLS: usize = 16;

#[repr(C)]
struct Inputs {
    clk: bool,
    rst: bool,
    in_valid: bool,
    out_ready: bool,
    in_data: [u32; 3],
}

#[repr(C)]
struct Outputs {
    in_ready: bool,
    out_valid: bool,
    out_corrected: bool,
    out_uncorrectable: bool,
    out_data: u64,
}

unsafe extern "C" {
    fn tlc_dec_new() -> *mut c_void;
    fn tlc_dec_trace(core: *mut c_void, vcd: *mut VcdC);
    fn tlc_dec_eval(core: *mut c_void, inputs: &Inputs) -> Outputs;
    fn tlc_dec_delete(core: *mut c_void);
}

pub struct Decoder {
    core: *mut c_void,
    waveform: Option<Vcd>,
    nanoseconds: u64,
}

/// What moved at a rising edge.
pub struct Edge {
    pub took_word: bool,
    pub result: Option<(Vec<Level>, Status)>,
}

impl Decoder {
    /// A decoder that powered up with random registers, and was then reset.
    pub fn new(waveform: Option<&Path>) -> io::Result<Self> {
        verilated::set_rand_reset(verilated::RandomMode::Randomize);
        verilated::trace_ever_on(waveform.is_some());
        // SAFETY: it takes nothing, and gives a core that lives until `drop`.
        let mut decoder = Self { core: unsafe { tlc_dec_new() }, waveform: None, nanoseconds: 0 };
        if let Some(path) = waveform {
            let vcd = decoder.waveform.insert(Vcd::default());
            // SAFETY: both are alive, and `drop` ends the waveform first.
            unsafe { tlc_dec_trace(decoder.core, vcd.0) };
            vcd.open(path)?;
        }
        decoder.cycle(true, None, false);
        Ok(decoder)
    }

    /// Runs one clock with this word on offer.
    pub fn clock(&mut self, offer: Option<&[Level]>, out_ready: bool) -> Edge {
        let outputs = self.cycle(false, offer, out_ready);
        let result = || {
            let cell =
                |at: usize| (outputs.out_data >> (CELL_BITS * at)) as Level % (1 << CELL_BITS);
            let status = match (outputs.out_corrected, outputs.out_uncorrectable) {
                (false, false) => Status::Clean,
                (true, false) => Status::Corrected,
                (false, true) => Status::Uncorrectable,
                (true, true) => panic!("both flags are high"),
            };
            ((0..DATA_CELLS).rev().map(cell).collect(), status)
        };
        Edge {
            took_word: offer.is_some() && outputs.in_ready,
            result: (outputs.out_valid && out_ready).then(result),
        }
    }

    /// Gives the outputs as they were just before the rising edge.
    fn cycle(&mut self, rst: bool, offer: Option<&[Level]>, out_ready: bool) -> Outputs {
        // The first cell sits in the top bits.
        let bits =
            offer.unwrap_or(&[]).iter().fold(0, |bits, &cell| bits << CELL_BITS | u128::from(cell));
        let in_data = [0, 32, 64].map(|shift| (bits >> shift) as u32);
        let [before, _] = [false, true].map(|clk| {
            let inputs = Inputs { clk, rst, in_valid: offer.is_some(), out_ready, in_data };
            // SAFETY: the core is alive, and both structs are laid out as in shim.cpp.
            let outputs = unsafe { tlc_dec_eval(self.core, &inputs) };
            if let Some(vcd) = &mut self.waveform {
                vcd.dump(self.nanoseconds * 1000);
            }
            self.nanoseconds += 5;
            outputs
        });
        before
    }
}

impl Drop for Decoder {
    fn drop(&mut self) {
        self.waveform = None;
        // SAFETY: the core is alive, and is not used again.
        unsafe { tlc_dec_delete(self.core) }
    }
}
