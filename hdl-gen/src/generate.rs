//! From options to a design.

use lmecc_model::page::PageFormat;
use lmecc_model::{Code, Result, refuse};

use crate::circuits::{Extras, has_word_cores};
use crate::context::Context;
use crate::design::manifest::{self, MemoryEntry, PageEntry, WordEntry};
use crate::design::{Design, Manifest, hash};
use crate::interface::{Role, Way};
use crate::module::Module;
use crate::options::{Options, Stored};
use crate::verilog::verilog;
use crate::word_core::{WordLogic, asked_period};
use crate::{handover, memory, page};

/// No logic around a code is cut for a shorter period than this, in picoseconds: its handshakes set the clock.
const SHORTEST_PERIOD: u32 = 5600;

impl Design {
    /// Refuses what [`generate`](Self::generate) would, and builds no more than it must to know.
    pub fn check(asked: &Options) -> Result<(Code, Option<PageFormat>)> {
        let Stored { code, page, .. } = asked.check()?;
        if asked.hw.mhz.is_some() {
            word_logic(asked, &code, page.as_ref())?;
        }
        Ok((code, page))
    }

    /// Checks the options, and builds everything in memory.
    pub fn generate(asked: &Options) -> Result<Self> {
        let stored = asked.check()?;
        let Stored { code, page, memory, .. } = &stored;
        let logic = word_logic(asked, code, page.as_ref())?;

        let mut options = asked.clone();
        let hw = &mut options.hw;
        // Only a number of stages means the same in a later release, so that is what is recorded.
        if let [encoder, decoder] = &logic[..] {
            (hw.stages, hw.mhz, hw.enc_stages, hw.dec_stages) =
                (None, None, Some(encoder.latency), Some(decoder.latency));
        }
        if page.is_some() {
            (hw.bus_bytes, hw.lanes) = (Some(hw.bus_bytes()), Some(hw.lanes()));
        }
        if memory.is_some() {
            (hw.bus_bytes, hw.bus) = (Some(hw.bus_bytes()), Some(hw.bus()));
        }
        let (hw, command) = (&options.hw, format!("lmecc gen {} -o .", options.flags().join(" ")));
        // The rest keeps pace with the word cores, and so follows from their stages too.
        let period = logic
            .iter()
            .map(WordLogic::period)
            .max()
            .unwrap_or(asked_period(hw))
            .max(SHORTEST_PERIOD);
        let context = Context { code, hw, command: &command, period };

        let word_entry = |way: Way| {
            Some(WordEntry {
                module: Role::Word(way).module(hw),
                latency: logic.get(way as usize)?.latency,
            })
        };
        let page_entry =
            |way: Way| page.as_ref().map(|_| PageEntry { module: Role::Page(way).module(hw) });
        let mut manifest = Manifest {
            format: manifest::FORMAT,
            code: code.family().into(),
            q: code.q(),
            k: code.k(),
            n: code.n(),
            cell_bits: code.cell_bits(),
            data_bits: code.data_bits(),
            fingerprint: stored.fingerprint(),
            word_fingerprint: Some(code.fingerprint()).filter(|own| *own != stored.fingerprint()),
            files: Vec::new(),
            reference: Vec::new(),
            encoder: word_entry(Way::Encode),
            decoder: word_entry(Way::Decode),
            page_cells: page.as_ref().map(PageFormat::page_cells),
            page_writer: page_entry(Way::Encode),
            page_reader: page_entry(Way::Decode),
            memory: memory.as_ref().map(|format| MemoryEntry::of(format, hw)),
            ram_bits: Default::default(),
            timing: Default::default(),
            target_mhz: asked.hw.mhz,
            options: options.to_map(),
            written: Default::default(),
        };

        let (mut files, mut shared) = (Vec::new(), Vec::new());
        let mut emit =
            |module: &Module| files.push((format!("{}.v", module.name), verilog(module)));
        for logic in logic {
            if page.is_some() || memory.is_some() {
                let (core, stages) = logic.into_shared(&context);
                emit(&core);
                shared.push(stages);
            } else {
                let core = logic.into_core(&context);
                [&core].into_iter().chain(&core.parts).for_each(&mut emit);
            }
        }
        shared.iter().for_each(|stages| emit(&stages.module));
        for (way, format) in Way::BOTH.into_iter().filter_map(|way| Some((way, page.as_ref()?))) {
            let (built, key) = (
                page::build(context, format, way, shared.get(way as usize)),
                Role::Page(way).key(),
            );
            built.modules.iter().for_each(&mut emit);
            manifest.ram_bits.extend((built.ram_bits > 0).then_some((key.into(), built.ram_bits)));
            manifest.timing.insert(key.into(), built.parts);
        }
        if let (Some(format), [encoder, decoder]) = (memory, &shared[..]) {
            let (modules, ram_bits) =
                memory::build(context, format, &manifest.fingerprint, [encoder, decoder]);
            modules.iter().for_each(&mut emit);
            manifest.ram_bits.insert(Role::Memory.key().into(), ram_bits);
        }
        drop(shared);
        manifest.files = files.iter().map(|(name, _)| name.clone()).collect();

        let mut design =
            Self { manifest, options, stored, files, included: Vec::new(), paths: Vec::new() };
        let references = handover::references(&design, &command);
        design.manifest.reference = references.iter().map(|(name, _)| name.clone()).collect();
        design.files.extend(references);
        design.files.extend(handover::files(&design, &command));
        let is_verilog = |name: &str| name.ends_with(".v") || name.ends_with(".sv");
        for (_, text) in design.files.iter_mut().filter(|(name, _)| is_verilog(name)) {
            text.insert_str(0, &asked.hw.directive());
        }
        design.manifest.written =
            design.files.iter().map(|(name, text)| (name.clone(), hash(text.as_bytes()))).collect();
        Ok(design)
    }
}

/// The encoder's and the decoder's, or none if the code has no word cores.
fn word_logic(asked: &Options, code: &Code, page: Option<&PageFormat>) -> Result<Vec<WordLogic>> {
    let extras = Extras {
        scrub: asked.hw.scrub(),
        drift: page.is_some(),
        spoiled: page.is_some_and(page::has_marks),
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
