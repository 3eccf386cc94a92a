//! An encoder or a decoder: its circuit, its stages, and the handshake around them.

use std::rc::Rc;

use lmecc_model::seal::TAG_BITS;
use lmecc_model::{Code, Result, refuse};

use crate::circuits::{self, Extras};
use crate::context::Context;
use crate::interface::{Direction, Role, Way, word_ports};
use crate::ir::{Bit, Bus, Netlist};
use crate::options::{HwOptions, MAX_STAGES};
use crate::pipeline::{Schedule, Timing};
use crate::rtl::{Datapath, Module, Record};

/// The clock that the default number of stages aims for.
const BALANCED_MHZ: f64 = 160.0;

/// A circuit whose latency is settled.
pub(crate) struct WordLogic {
    way: Way,
    netlist: Netlist,
    timing: Timing,
    pub latency: u32,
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
pub fn estimate(code: &Code, way: Way, hw: &HwOptions) -> Result<Estimate> {
    hw.check()?;
    let logic = WordLogic::new(code, way, hw, Extras { scrub: hw.scrub(), ..Extras::default() })?;
    let luts = Schedule::new(&logic.netlist, &logic.timing, logic.latency)
        .luts(&logic.netlist, logic.latency > 0);
    Ok(Estimate { luts, latency: logic.latency, mhz: mhz(logic.period()) })
}

/// The clock period that `--mhz` asks for, or else the default one, in picoseconds.
pub(crate) fn asked_period(hw: &HwOptions) -> u32 {
    (1e6 / hw.mhz.unwrap_or(BALANCED_MHZ)) as u32
}

impl WordLogic {
    /// Of `extras`, an encoder heeds only the seal.
    pub fn new(code: &Code, way: Way, hw: &HwOptions, extras: Extras) -> Result<Self> {
        circuits::check_limits(code)?;
        let own_stages = if way == Way::Encode { hw.enc_stages } else { hw.dec_stages };
        let (netlist, timing) = timed_circuit(code, way, hw, extras);
        let latency =
            own_stages.or(hw.stages).map_or_else(|| stages_for(&timing, code, hw, extras), Ok)?;
        Ok(Self { way, netlist, latency, timing })
    }

    /// Its estimated clock period, in picoseconds.
    pub fn period(&self) -> u32 {
        self.timing.period_with(self.latency)
    }

    /// `NAME_enc` or `NAME_dec`, with the logic inside.
    pub fn into_core(self, context: &Context) -> Rc<Module> {
        let datapath = Datapath::new(self.netlist, &self.timing, self.latency);
        word_core(context, self.way, self.latency, |m, advance, word| {
            if !circuits::instanced_blocks(context.code).is_empty() {
                return datapath.build_by_block(m, advance, &word);
            }
            let outputs =
                datapath.ports(Direction::Output).into_iter().map(|(port, _)| m.port(port));
            let outputs: Vec<_> = outputs.collect();
            datapath.build(m, advance, &[word], &outputs);
        })
    }

    /// The same with the logic in a module of its own, for other cores to use too.
    pub fn into_shared(self, context: &Context) -> (Rc<Module>, Shared) {
        let (way, latency, name) =
            (self.way, self.latency, Role::Word(self.way).module(context.hw));
        let purpose = format!(
            "the stages of the {}, with no handshake. {name} and the other cores each have an instance",
            Role::Word(way).label(),
        );
        let with_all = HwOptions { scrub: Some(true), ..context.hw.clone() };
        let ports = word_ports(context.code, way, latency, &with_all);
        let meaning = |name: &str| match ports.iter().find(|port| port.name == name) {
            Some(_) if name == "out_errors" && !context.hw.scrub() => {
                "cells that were corrected".into()
            }
            Some(port) => port.meaning.clone(),
            None => Extras::meaning(name).into(),
        };
        let datapath = Datapath::new(self.netlist, &self.timing, latency);
        let outputs = datapath.ports(Direction::Output);
        let empty = context.module(format!("{name}_logic"), &purpose);
        let shared = Shared { module: datapath.into_module(empty, true, meaning), latency };
        let core = word_core(context, way, latency, |m, advance, word| {
            m.section("Logic");
            let mut pins = shared.pins(advance, word, Bit::ZERO);
            pins.extend(outputs.iter().filter_map(|&(port, _)| Some((port, m.find_port(port)?))));
            m.place(&shared.module, "stages", &pins);
        });
        (core, shared)
    }
}

/// The stages of an encoder or a decoder, as a module.
pub(crate) struct Shared {
    module: Rc<Module>,
    pub latency: u32,
}

impl Shared {
    /// Places them, and gives their outputs. A decoder takes a `spoiled` word as uncorrectable.
    pub fn place(
        &self,
        m: &mut Module,
        name: &str,
        advance: Bit,
        word: Bus,
        spoiled: Bit,
    ) -> Record {
        m.place(&self.module, name, &self.pins(advance, word, spoiled))
    }

    /// The same for stages that never stall, and a word of an array with the bits of its `tag`.
    pub fn place_sealed(&self, m: &mut Module, name: &str, word: Bus, tag: &Bus) -> Record {
        let mut pins = self.pins(Bit::ONE, word, Bit::ZERO);
        for (_, seal) in pins.iter_mut().filter(|(port, _)| *port == "in_seal") {
            *seal = Bus::join([&Bit::ONE.into(), tag]);
        }
        m.place(&self.module, name, &pins)
    }

    fn pins(&self, advance: Bit, word: Bus, spoiled: Bit) -> Vec<(&'static str, Bus)> {
        let no_seal = ("in_seal", Bus::constant(0, TAG_BITS + 1));
        let pins = [
            ("advance", advance.into()),
            ("in_data", word),
            ("in_spoiled", spoiled.into()),
            no_seal,
        ];
        pins.into_iter().filter(|(port, _)| self.module.find_port(port).is_some()).collect()
    }
}

/// `build` gets the enable of the stages and the word for the first, and drives the result's ports.
fn word_core(
    context: &Context,
    way: Way,
    latency: u32,
    build: impl FnOnce(&mut Module, Bit, Bus),
) -> Rc<Module> {
    let (role, hw) = (Role::Word(way), context.hw);
    let mut notes =
        "A cell is its level in plain binary, and the first cell sits in the top bits.".to_owned();
    let timing = if latency == 0 {
        "0 (combinational)".into()
    } else {
        notes += " A word moves when valid and ready are both high at a rising edge. Outputs hold while \
                  stalled. Reset drops the words in flight, and touches only the valid bits.";
        format!("{latency} (rising edges from taking a word to its being taken); one word a clock")
    };
    let purpose = format!("the {} of an error-correcting code for multi-level cells", role.label());
    let mut m = context.core(
        role.module(hw),
        &purpose,
        None,
        &[format!("Latency      {timing}")],
        &[&notes],
    );
    m.add_ports(&word_ports(context.code, way, latency, hw));
    let (mut offered, mut word, mut user) =
        (m.pin("in_valid"), m.port("in_data"), m.find_port("in_user"));
    let [in_ready, out_valid, out_ready] =
        ["in_ready", "out_valid", "out_ready"].map(|it| m.pin(it));

    let mut advance = Bit::ONE;
    if latency == 0 {
        m.section("Handshake");
        m.drive(out_valid, offered);
        m.drive(in_ready, out_ready);
    } else {
        m.section(
            "Handshake. Every stage moves on one enable, so no ready signal ripples through them.",
        );
        advance = m.condition("advance", "", out_ready | !out_valid);
        if hw.skid() {
            let payload = Bus::join([&user.clone().unwrap_or_default(), &word]);
            let (valid, oldest) = m.park(offered, &payload, in_ready, advance);
            (offered, word) = (valid, oldest.low(word.width()));
            user = user.map(|user| oldest.top(user.width()));
        } else {
            m.drive(in_ready, advance);
        }
        let last =
            m.later("valid", "a bit for each stage, the first lowest", latency, advance, offered);
        m.drive(out_valid, last);
    }
    if let Some(user) = user {
        m.delay("user", latency, advance, user, &m.port("out_user"));
    }
    build(&mut m, advance, word);
    m.finish()
}

fn timed_circuit(code: &Code, way: Way, hw: &HwOptions, extras: Extras) -> (Netlist, Timing) {
    let circuit = match way {
        Way::Encode => circuits::encoder(code, extras.seal),
        Way::Decode => circuits::decoder(code, extras),
    };
    let netlist = circuit.finish();
    let timing = Timing::new(&netlist, hw.skid());
    (netlist, timing)
}

fn stages_for(timing: &Timing, code: &Code, hw: &HwOptions, extras: Extras) -> Result<u32> {
    let (period, shortest) = (asked_period(hw), timing.period_with(MAX_STAGES));
    if let Some(wanted) = hw.mhz.filter(|_| period < shortest) {
        // The clock on offer must suit both cores.
        let shortest =
            Way::BOTH.map(|way| timed_circuit(code, way, hw, extras).1.period_with(MAX_STAGES));
        let best = mhz(shortest[0].max(shortest[1])).floor();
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
