//! One module of a page core: its data sheet, its ports, and the values that every template has.

use lmecc_model::Result;
use lmecc_model::page::PageFormat;
use serde::Serialize;
use serde_json::{Value, json};

use super::{count_bits, hardware};
use crate::circuits::Extras;
use crate::verilog::{Declaration, declare, render, wrapped};
use crate::word_core::WordCore;
use crate::{HwOptions, Role};

/// A file's name and contents.
pub(super) type Source = (String, String);

/// What all modules of one design share.
pub(super) struct Generator<'a> {
    pub format: &'a PageFormat,
    pub hw: &'a HwOptions,
    pub bytes: Side,
    pub cells: Side,
    command: &'a str,
}

/// How a page falls into the beats of one bus.
#[derive(Serialize)]
pub(super) struct Side {
    pub lanes: usize,
    pub beats: usize,
    /// Lanes in use in the last beat.
    pub final_lanes: usize,
    final_keep: String,
    count_bits: usize,
    one_beat: &'static str,
}

/// A module, ready for its template.
pub(super) struct Module {
    /// What follows `--name`.
    pub suffix: String,
    /// Completes "Module X: ".
    pub purpose: String,
    /// Further paragraphs of the data sheet.
    pub notes: Vec<String>,
    pub ports: Vec<Declaration>,
    pub template: &'static str,
    pub values: Value,
}

impl Side {
    fn new(lanes: u32, page_length: usize) -> Self {
        let lanes = lanes as usize;
        let beats = page_length.div_ceil(lanes);
        let final_lanes = page_length - (beats - 1) * lanes;
        Self {
            lanes,
            beats,
            final_lanes,
            final_keep: format!("{lanes}'h{:x}", u128::MAX >> (128 - final_lanes)),
            count_bits: count_bits(beats - 1),
            one_beat: if beats == 1 { "1'b1" } else { "1'b0" },
        }
    }
}

impl<'a> Generator<'a> {
    pub fn new(format: &'a PageFormat, hw: &'a HwOptions, command: &'a str) -> Self {
        let bytes = Side::new(hw.bus_bytes(), format.page_bytes());
        Self { format, hw, bytes, cells: Side::new(hw.lanes(), format.page_cells()), command }
    }

    pub fn source(&self, module: Module) -> Source {
        let (format, code, reset) = (self.format, self.format.code(), self.hw.reset());
        let name = format!("{}_{}", self.hw.name(), module.suffix);
        let mut values = json!({
            "name": self.hw.name(),
            "module": name,
            "about": wrapped(&format!("Module {name}: {}.", module.purpose)),
            "notes": module.notes.iter().map(|note| wrapped(note)).collect::<Vec<_>>(),
            "ports": declare(&module.ports),
            "parameters": null,
            "command": self.command,
            "family": code.family(),
            "q": code.q(), "k": code.k(), "n": code.n(),
            "data_levels": code.data_levels(),
            "cell_bits": code.cell_bits(),
            "data_bits": code.data_bits(),
            "fingerprint": format.fingerprint(),
            "page_bytes": format.page_bytes(),
            "page_cells": format.page_cells(),
            "has_crc": format.has_crc(),
            "gives_patterns": format.gives_patterns(),
            "pattern_bits": format.pattern_bits(),
            "word_bits": format.word_bits(),
            "words": format.words(),
            "bytes": self.bytes,
            "cells": self.cells,
            "bus_bits": 8 * self.bytes.lanes,
            "final_is_partial": self.bytes.final_lanes < self.bytes.lanes,
            "reset": { "events": reset.events(), "asserted": reset.condition() },
            "clocked": format!(".clk(clk), .{0}({0})", reset.port()),
        });
        for (key, value) in module.values.as_object().into_iter().flatten() {
            values[key] = value.clone();
        }
        let head = include_str!("../../templates/page/head.v.tera");
        (format!("{name}.v"), render(&[head.trim_end(), "\n", module.template].concat(), &values))
    }

    /// The word core inside a page core. It is the page core's own, since the public ones follow
    /// `--user-bits`, `--scrub` and `--skid`, and may have no clock.
    pub fn word_core(&self, page_role: Role, user_bits: usize) -> Result<Source> {
        let (role, suffix) = match page_role {
            Role::PageWriter => (Role::Encoder, "write_encoder"),
            _ => (Role::Decoder, "read_decoder"),
        };
        let hw = HwOptions {
            stages: Some(hardware(self.hw, page_role).latency as u32),
            reset: self.hw.reset,
            user_bits: Some(user_bits as u32),
            ..HwOptions::default()
        };
        let (code, name) = (self.format.code(), format!("{}_{suffix}", self.hw.name()));
        let core = WordCore::new(code, role, &hw, Extras { drift: true, ..Extras::default() })?;
        Ok((format!("{name}.v"), core.verilog(&name, code, &hw, self.command)))
    }

    /// The data sheet and the ports of `NAME_write` or `NAME_read`, with nothing inside yet.
    pub fn top(&self, role: Role, purpose: &str, padding: &str) -> Module {
        let (taken, given, suffix) = match role {
            Role::PageWriter => (&self.bytes, &self.cells, "write"),
            _ => (&self.cells, &self.bytes, "read"),
        };
        let framing = format!(
            "A page is one AXI4-Stream packet: {} beats in, and {} out. Every packet in gives one \
             whole page out. A short packet is padded with {padding}, and a long one is drained to \
             tlast; either is a length error. The core streams, so a page's first beats leave \
             before it is judged. Reset drops the pages in flight.",
            taken.beats, given.beats
        );
        let ports = super::page_ports(self.format, role, self.hw);
        Module {
            suffix: suffix.into(),
            purpose: purpose.into(),
            notes: vec![self.format.code().scheme().guarantee().sentence, framing],
            ports: ports.into_iter().map(Declaration::wire).collect(),
            template: "",
            values: Value::Null,
        }
    }
}
