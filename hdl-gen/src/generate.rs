//! From options to a design.

use lmecc_model::page::PageFormat;
use lmecc_model::{Code, Result};

use crate::context::Context;
use crate::cores::{self, Built, word_logic};
use crate::design::manifest::{self, MemoryEntry, PageEntry, WordEntry};
use crate::design::{Design, Manifest, hash};
use crate::handover;
use crate::interface::{Role, Way};
use crate::options::{Options, Stored};
use crate::verilog::verilog;

impl Design {
    /// Refuses what [`generate`](Self::generate) would, and builds no more than it must to know.
    pub fn check(asked: &Options) -> Result<(Code, Option<PageFormat>)> {
        let stored = asked.check()?;
        if asked.hw.mhz.is_some() {
            word_logic(asked, &stored)?;
        }
        Ok((stored.code, stored.page))
    }

    /// Checks the options, and builds everything in memory.
    pub fn generate(asked: &Options) -> Result<Self> {
        let stored = asked.check()?;
        let Stored { code, page, memory, .. } = &stored;
        let logic = word_logic(asked, &stored)?;

        let mut options = asked.clone();
        let hw = &mut options.hw;
        // Only a number of stages means the same in a later release, so that is what is recorded.
        if let [encoder, decoder] = &logic[..] {
            (hw.stages, hw.mhz, hw.enc_stages, hw.dec_stages) =
                (None, None, Some(encoder.latency), Some(decoder.latency));
        }
        if let Some(format) = page {
            // The bus of a NAND chip is a byte wide.
            hw.lanes = hw.lanes.or(format.nand().map(|_| 1));
            (hw.bus_bytes, hw.lanes) = (Some(hw.bus_bytes()), Some(hw.lanes()));
        }
        if memory.is_some() {
            (hw.bus_bytes, hw.bus, hw.seal) =
                (Some(hw.bus_bytes()), Some(hw.bus()), Some(hw.is_sealed()));
        }
        let (hw, command) = (&options.hw, format!("lmecc gen {} -o .", options.flags().join(" ")));
        let context = Context { code, hw, command: &command, period: cores::period(&logic, hw) };

        let word_entry = |way: Way| {
            Some(WordEntry {
                module: Role::Word(way).module(hw),
                latency: logic.get(way as usize)?.latency,
            })
        };
        let page_entry = |way: Way| {
            let verdict_first = way == Way::Decode && logic.is_empty();
            page.as_ref().map(|_| PageEntry {
                module: Role::Page(way).module(hw),
                verdict_first,
                origin: None,
            })
        };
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
            erased_threshold: page.as_ref().and_then(PageFormat::lowered_threshold),
            page_writer: page_entry(Way::Encode),
            page_reader: page_entry(Way::Decode),
            memory: memory.as_ref().map(|format| MemoryEntry::of(format, hw, true)),
            ram_bits: Default::default(),
            timing: Default::default(),
            target_mhz: asked.hw.mhz,
            options: options.to_map(),
            written: Default::default(),
        };

        let (mut files, mut tops) = (Vec::<(String, String)>::new(), Vec::new());
        for Built { role, module, timing, origin } in cores::build(context, &stored, logic) {
            for module in module.all() {
                let name = format!("{}.v", module.name);
                if files.iter().all(|(known, _)| *known != name) {
                    files.push((name, verilog(&module)));
                }
            }
            if let Some(reader) = manifest.page_reader.as_mut().filter(|_| origin.is_some()) {
                reader.origin = origin;
            }
            let (key, ram_bits) = (role.key(), module.ram_bits());
            manifest.ram_bits.extend((ram_bits > 0).then_some((key.into(), ram_bits)));
            manifest.timing.extend((!timing.is_empty()).then_some((key.into(), timing)));
            tops.push(module);
        }
        manifest.files = files.iter().map(|(name, _)| name.clone()).collect();

        let mut design =
            Self { manifest, options, stored, files, included: Vec::new(), paths: Vec::new() };
        let references = handover::references(&design, &command);
        design.manifest.reference = references.iter().map(|(name, _)| name.clone()).collect();
        design.files.extend(references);
        design.files.extend(handover::files(&design, &tops, &command));
        let is_verilog = |name: &str| name.ends_with(".v") || name.ends_with(".sv");
        for (_, text) in design.files.iter_mut().filter(|(name, _)| is_verilog(name)) {
            text.insert_str(0, &asked.hw.directive());
        }
        design.manifest.written =
            design.files.iter().map(|(name, text)| (name.clone(), hash(text.as_bytes()))).collect();
        Ok(design)
    }
}
