//! The circuit and Verilog generator behind the `lmecc` command.
//!
//! This crate is a part of that command, and offers no stable interface of its own. Programs use
//! the command's flags and JSON, or the `lmecc-model` crate.

mod circuits;
mod context;
mod cores;
mod design;
mod generate;
mod handover;
mod interface;
mod ir;
mod level_map;
mod options;
mod parts;
mod pipeline;
mod properties;
mod reference;
mod rtl;
mod text;
mod verilog;
mod way;

#[doc(hidden)]
pub use {
    circuits::{MAX_SPAN, check_limits, has_word_cores},
    cores::selftest::{Traffic, of_pages as page_traffic, of_words as word_traffic},
    cores::word::{Estimate, estimate},
    design::{Design, Manifest, PageOut, hash},
    interface::{
        Core, Direction, Operation as NandOperation, PageCore, Port, Role, Side, Way, WordCore,
        nand_mask, nand_register_offset, register_offset,
    },
    options::{
        Amount, BusKind, Entry, HwOptions, Image, MAX_STAGES, NandController, Options, Reset,
        Stored, Strength, TomlFile,
    },
    properties::{ASSERTIONS_MARK, Claims, Property, assertions, class_modules},
    text::{aligned, count_bits, data_slices, render, wrapped},
};
