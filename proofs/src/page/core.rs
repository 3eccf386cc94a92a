//! A page writer or a page reader under proof.

use lmecc_hdl::{Design, Reset, Side, has_word_cores};
use lmecc_model::page::PageFormat;

use crate::aig::{Aig, Bits, Lit};
use crate::circuit::{Circuit, Clocked, Signals, Undriven};
use crate::report::Finding;
use crate::session::{Attempt, Session};

/// Past this, only the protocol is proved, and the rest is sampled.
const MOST_CELLS: usize = 1024;

/// In a slower reader, two pages take more cycles than a bounded proof reaches.
const SMALLEST_STREAMING: &str =
    "--code bch -q 2 -k 8 -t 5 --page-bytes 1 --crc none --packed --bus-bytes 1 --lanes 1";

/// The inputs that are taken with a beat, and steer nothing.
pub(super) const DATA_PORTS: [&str; 3] = ["s_axis_tdata", "s_axis_tkeep", PAGE_NUMBER];
pub(super) const PAGE_NUMBER: &str = "page_number";

pub(super) struct PageCore<'a> {
    pub session: &'a Session,
    pub format: &'a PageFormat,
    pub core: lmecc_hdl::PageCore,
    pub circuit: Circuit,
    pub reset: Reset,
    pub taken: Side,
    pub given: Side,
    /// From a page's first beat in to its first beat out.
    pub latency: usize,
    /// More clocks than a page takes from its first beat in to its last beat out, with no stall.
    pub patience: usize,
}

/// A packet of one page as the beats that go in, and what comes out for it if it passes alone.
pub(super) struct Passage {
    pub beats: Vec<Signals>,
    /// The last has the status too.
    pub results: Vec<Signals>,
}

impl<'a> PageCore<'a> {
    pub fn read(
        session: &'a Session,
        design: &Design,
        format: &'a PageFormat,
        sources: &[String],
        core: lmecc_hdl::PageCore,
    ) -> Attempt<Self> {
        let Some(pace) = design.pace(&core) else {
            let cause = format!("the manifest's timing of {} makes no page", core.module);
            return Err(lmecc_model::Error::Invalid(cause).into());
        };
        Ok(Self {
            session,
            format,
            circuit: Circuit::of_core(session, sources, &core)?,
            reset: design.options().hw.reset(),
            taken: core.sides[0],
            given: core.sides[1],
            latency: pace.latency,
            patience: pace.latency + 2 * pace.clocks_a_page + 8,
            core,
        })
    }

    /// What is known once the samples have passed, if the page is too large for a proof.
    pub fn too_large(&self) -> Option<Finding> {
        let (code, cells) = (self.format.code(), self.format.page_cells());
        let instead = match code.n() > MOST_CELLS / 2 {
            _ if self.format.nand().is_some() => "its networks with --only-networks",
            _ if !has_word_cores(code) => SMALLEST_STREAMING,
            true => "the same options with a short word and --page-bytes 4",
            false => "the same options with --page-bytes 4",
        };
        let others = if has_word_cores(code) {
            "; --core encoder,decoder leaves the page cores out"
        } else {
            ""
        };
        (cells > MOST_CELLS).then(|| {
            Finding::Unknown(format!(
                "samples keep it, but a page of {cells} cells is too large for a proof, and the limit is \
                 {MOST_CELLS}; prove {instead}, and co-simulate the full size{others}"
            ))
        })
    }

    pub fn after_reset(&self, aig: &mut Aig, powered_up: &[Lit], undriven: Undriven) -> Bits {
        let inputs =
            Signals::from([(self.reset.port().into(), vec![Lit::of(!self.reset.is_low())])]);
        self.circuit.clock(aig, powered_up, &inputs, undriven).state
    }

    /// The inputs of a cycle with no reset, in which `beat` is on offer if there is one.
    pub fn inputs(&self, beat: Option<&Signals>, is_ready: bool) -> Signals {
        let mut inputs = beat.cloned().unwrap_or_default();
        for (port, level) in [
            (self.reset.port(), self.reset.is_low()),
            ("s_axis_tvalid", beat.is_some()),
            ("m_axis_tready", is_ready),
        ] {
            inputs.insert(port.into(), vec![Lit::of(level)]);
        }
        inputs
    }

    /// New inputs for the number of a page; none unless the core scrambles.
    pub fn any_number(&self, aig: &mut Aig) -> Bits {
        aig.inputs(self.core.width_of(PAGE_NUMBER))
    }

    /// The passage of a page just after a reset, with no gap or stall. There is none if the page does
    /// not come out, or if its timing depends on what it holds.
    pub fn pass(&self, aig: &mut Aig, page: &[Lit], number: &[Lit]) -> Attempt<Option<Passage>> {
        let lanes = self.taken.lanes;
        let beat = |(at, wires): (usize, &[Lit])| {
            let mut data = wires.to_vec();
            data.extend(aig.inputs(8 * lanes - wires.len()));
            let number = if at == 0 { number.into() } else { self.any_number(aig) };
            Signals::from([
                (PAGE_NUMBER.into(), number),
                ("s_axis_tdata".into(), data),
                (
                    "s_axis_tkeep".into(),
                    (0..lanes).map(|at| Lit::of(8 * at < wires.len())).collect(),
                ),
                ("s_axis_tlast".into(), vec![Lit::of(at + 1 == self.taken.beats())]),
            ])
        };
        let beats: Vec<_> = page.chunks(8 * lanes).enumerate().map(beat).collect();

        let powered_up = vec![Lit::FALSE; self.circuit.register_count()];
        let mut state = self.after_reset(aig, &powered_up, Undriven::Zero);
        let (mut sent, mut results) = (0, Vec::new());
        for _ in 0..self.patience {
            self.session.time_left()?;
            let inputs = self.inputs(beats.get(sent), true);
            let clocked = self.circuit.clock(aig, &state, &inputs, Undriven::Zero);
            let Some([takes, gives]) = handshake(&clocked) else { break };
            (state, sent) = (clocked.state, sent + usize::from(takes));
            if gives {
                let is_last = results.len() + 1 == self.given.beats();
                let counts = |port: &String| {
                    port.starts_with("m_axis")
                        || is_last && self.core.width_of(port) > 0 && port.starts_with("status")
                };
                results.push(clocked.outputs.into_iter().filter(|it| counts(&it.0)).collect());
                if is_last {
                    return Ok(Some(Passage { beats, results }));
                }
            }
        }
        Ok(None)
    }
}

/// `s_axis_tready` and `m_axis_tvalid`, unless one depends on data.
pub(super) fn handshake(clocked: &Clocked) -> Option<[bool; 2]> {
    let level = |port: &str| clocked.outputs[port][0].constant();
    Some([level("s_axis_tready")?, level("m_axis_tvalid")?])
}

pub(super) const NO_PASSAGE: &str =
    "a lone page does not come out in time, or its timing depends on what it holds";
