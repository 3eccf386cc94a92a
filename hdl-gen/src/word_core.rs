//! One encoder or decoder, from its circuit to its Verilog.

use lmecc_model::{Code, Result, refuse};

use crate::circuits::{self, Extras};
use crate::ir::{Netlist, cost};
use crate::options::MAX_STAGES;
use crate::pipeline::{Schedule, Timing};
use crate::{HwOptions, Role, verilog};

/// The clock that the default number of stages aims for.
const BALANCED_MHZ: f64 = 160.0;

/// A word core whose latency is settled.
pub(crate) struct WordCore {
    pub role: Role,
    pub extras: Extras,
    pub netlist: Netlist,
    pub latency: u32,
    timing: Timing,
}

/// What a core is expected to cost on an iCE40 HX8K, without running a tool.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    /// Four-input LUTs.
    pub luts: u32,
    /// Cycles.
    pub latency: u32,
    /// The highest clock.
    pub mhz: f64,
}

/// The estimate for the encoder or the decoder of `code`.
pub fn estimate(code: &Code, role: Role, hw: &HwOptions) -> Result<Estimate> {
    hw.check()?;
    let core = WordCore::new(code, role, hw, Extras::of(hw))?;
    let luts = core.netlist.nodes.iter().map(cost::luts).sum();
    Ok(Estimate { luts, latency: core.latency, mhz: mhz(core.timing.period_with(core.latency)) })
}

impl WordCore {
    /// `role` is the encoder or the decoder. An encoder ignores `extras`.
    pub fn new(code: &Code, role: Role, hw: &HwOptions, extras: Extras) -> Result<Self> {
        circuits::check_limits(code)?;
        let own_stages = if role == Role::Encoder { hw.enc_stages } else { hw.dec_stages };
        let (netlist, timing) = timed_circuit(code, role, hw, extras);
        let latency =
            own_stages.or(hw.stages).map_or_else(|| stages_for(&timing, code, hw, extras), Ok)?;
        Ok(Self { role, extras, netlist, latency, timing })
    }

    /// The file that defines it as `module`. `command` is the one that makes the file again.
    pub fn verilog(&self, module: &str, code: &Code, hw: &HwOptions, command: &str) -> String {
        let schedule = Schedule::new(&self.netlist, &self.timing, self.latency);
        verilog::word_module(self, &schedule, module, code, hw, command)
    }
}

fn timed_circuit(code: &Code, role: Role, hw: &HwOptions, extras: Extras) -> (Netlist, Timing) {
    let circuit = match role {
        Role::Encoder => circuits::encoder(code),
        _ => circuits::decoder(code, extras),
    };
    let netlist = circuit.finish();
    let timing = Timing::new(&netlist, hw.skid());
    (netlist, timing)
}

fn stages_for(timing: &Timing, code: &Code, hw: &HwOptions, extras: Extras) -> Result<u32> {
    let period = (1e6 / hw.mhz.unwrap_or(BALANCED_MHZ)) as u32;
    let shortest = timing.period_with(MAX_STAGES);
    if let Some(wanted) = hw.mhz.filter(|_| period < shortest) {
        // The clock on offer must suit both cores.
        let shortest = |role| timed_circuit(code, role, hw, extras).1.period_with(MAX_STAGES);
        let best = mhz(shortest(Role::Encoder).max(shortest(Role::Decoder))).floor();
        refuse!(
            "--mhz {wanted} is out of reach: these cores are expected to reach {best} MHz at best on \
             an iCE40 HX8K; use --mhz {best} or less, or --stages for another device"
        );
    }
    Ok(timing.stages_within(period.max(shortest)))
}

fn mhz(period_ps: u32) -> f64 {
    1e6 / f64::from(period_ps)
}
