//! The top-level modules of a design.

mod memory;
mod nand;
mod page;
pub(crate) mod selftest;
#[cfg(test)]
mod tests;
pub(crate) mod word;

use std::rc::Rc;

use lmecc_model::stream::Part;
use lmecc_model::{Result, refuse};

use self::word::{WordLogic, asked_period};
use crate::circuits::{Extras, has_word_cores};
use crate::context::Context;
use crate::interface::{Role, Way};
use crate::options::{HwOptions, Options, Stored};
use crate::rtl::Module;

/// No logic around a code is cut for a shorter period than this, in picoseconds: its handshakes set the clock.
const SHORTEST_PERIOD: u32 = 5600;

pub(crate) struct Built {
    pub role: Role,
    pub module: Rc<Module>,
    /// Of a page core: the parts that the model chains.
    pub timing: Vec<Part>,
    /// Of a reader of long words: the bit that has the place 1.
    pub origin: Option<i64>,
}

/// Every core of a design.
pub(crate) fn build(context: Context, stored: &Stored, logic: Vec<WordLogic>) -> Vec<Built> {
    let (mut cores, mut shared) = (Vec::new(), Vec::new());
    let plain = |role, module| Built { role, module, timing: Vec::new(), origin: None };
    for (way, logic) in Way::BOTH.into_iter().zip(logic) {
        if stored.page.is_some() || stored.memory.is_some() {
            let (core, stages) = logic.into_shared(&context);
            cores.push(plain(Role::Word(way), core));
            shared.push(stages);
        } else {
            cores.push(plain(Role::Word(way), logic.into_core(&context)));
        }
    }
    for (way, format) in Way::BOTH.into_iter().filter_map(|way| Some((way, stored.page.as_ref()?)))
    {
        cores.push(page::build(context, format, way, shared.get(way as usize)));
    }
    if let (Some(format), [encoder, decoder]) = (&stored.memory, &shared[..]) {
        let module = memory::build(context, format, &stored.fingerprint(), [encoder, decoder]);
        cores.push(plain(Role::Memory, module));
    }
    if let Some(plan) = &stored.nand_controller {
        cores.push(plain(Role::Nand, nand::build(context, plan, &stored.fingerprint())));
    }
    cores
}

/// The period that the rest is cut for. It keeps pace with the word cores, and so follows from their stages.
pub(crate) fn period(logic: &[WordLogic], hw: &HwOptions) -> u32 {
    logic.iter().map(WordLogic::period).max().unwrap_or(asked_period(hw)).max(SHORTEST_PERIOD)
}

/// The encoder's and the decoder's, or none if the code has no word cores.
pub(crate) fn word_logic(asked: &Options, stored: &Stored) -> Result<Vec<WordLogic>> {
    let Stored { code, page, memory, .. } = stored;
    let extras = Extras {
        scrub: asked.hw.scrub(),
        drift: page.is_some(),
        spoiled: page.as_ref().is_some_and(page::has_marks),
        errors: memory.is_some(),
        seal: memory.as_ref().and_then(|format| Some(format.seal()?.offsets())),
    };
    if let Some(wanted) =
        asked.hw.mhz.filter(|_| !has_word_cores(code) && asked_period(&asked.hw) < SHORTEST_PERIOD)
    {
        let best = 1_000_000 / SHORTEST_PERIOD;
        refuse!(
            "--mhz {wanted} is out of reach: no page core is cut for more than {best} MHz on an iCE40 HX8K; use --mhz {best} or less"
        );
    }
    let ways = Way::BOTH.into_iter().filter(|_| has_word_cores(code));
    ways.map(|way| WordLogic::new(code, way, &asked.hw, extras)).collect()
}
