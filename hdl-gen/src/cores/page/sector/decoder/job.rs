//! What a decoder has to do.

use lmecc_model::codes::bch::Binary;

use super::super::pieces::Cuts;
use crate::context::Context;
use crate::interface::{Role, Way};
use crate::rtl::Module;

/// What every part of a decoder is sized by.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub context: Context<'a>,
    pub cuts: Cuts<'a>,
    pub code: &'a Binary,
    /// That a word may take.
    pub clocks: usize,
}

impl Job<'_> {
    pub fn module(&self, label: &str, purpose: &str) -> Module {
        let name = format!("{}_{label}", Role::Page(Way::Decode).module(self.context.hw));
        self.context.module(name, purpose)
    }

    /// The bits of an element of the field.
    pub fn bits(&self) -> usize {
        self.code.field_bits as usize
    }
}
