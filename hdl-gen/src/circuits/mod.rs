//! The circuit of each family, and what a family must provide.

mod all_error;
mod array;
pub(crate) mod bch;
mod blocks;
mod cell_code;
mod detect;
mod limits;
mod non_systematic;
mod pairs;
pub(crate) mod reference;
pub(crate) mod samples;
mod single_error;
#[cfg(test)]
mod testing;
mod unidirectional;
mod word;

use std::any::Any;

use lmecc_model::codes::blocks::Run;
use lmecc_model::{Code, Result, refuse};

use crate::ir::{Builder, Value};
use crate::way::Way;
pub use limits::MAX_SPAN;
pub(crate) use word::{Extras, decoder, encoder};

/// Lists each family's type in the model, for which the module of that name implements [`Circuit`].
macro_rules! circuits {
    ($($module:ident: $scheme:ident,)+) => {
        fn circuit_of(code: &Code) -> Option<&dyn Circuit> {
            let scheme: &dyn Any = code.scheme();
            $(if let Some(circuit) = scheme.downcast_ref::<lmecc_model::codes::$module::$scheme>() {
                return Some(circuit);
            })+
            None
        }
    };
}

circuits! {
    all_error: AllError,
    pairs: Pairs,
    non_systematic: NonSystematic,
    single_error: SingleError,
    detect: Detect,
    array: Array,
    unidirectional: Unidirectional,
    bch: Bch,
}

/// A family's own logic. Illegal levels, the status and the outputs are built around it, in `word`.
trait Circuit {
    /// Refuses a code that is past this family's limits for hardware, with a nearby valid choice.
    fn check_limits(&self) -> Result<()>;

    /// Whether a word goes through in one clock. If not, only page cores can stream it through.
    fn takes_a_word_a_clock(&self) -> bool {
        true
    }

    /// Its runs of cells, if each is coded alone, with [`Builder::block`] set to its number.
    fn blocks(&self) -> &[Run] {
        &[]
    }

    /// All `n` cells for data cells in `0..data_levels`.
    fn encode(&self, c: &mut Builder, data: &[Value]) -> Vec<Value>;

    /// What to do about `n` cells in `0..q`.
    fn decode(&self, c: &mut Builder, cells: &[Value]) -> Correction;

    /// Its part of a reference module: declarations, and last the task `encode`, which fills `level`, or
    /// the task `correct`, which mends `level` or sets `failed`. `frame.v.tera` has what stands around it.
    fn reference(&self, way: Way) -> String;
}

/// A decoder's findings. Whatever no output needs is dropped, so give all of it.
#[derive(Default)]
struct Correction {
    /// Any of these makes the word uncorrectable. The rest then does not matter.
    flags: Vec<Value>,
    /// One for each of the `n` cells.
    repairs: Vec<Repair>,
    /// The repairs already do nothing when one of `flags` is set, so they need not wait for them.
    repairs_heed_flags: bool,
    /// Flags for "not a codeword", if the family has cheaper ones than a look at every repair.
    moved: Option<Vec<Value>>,
    /// The data, if the code is not systematic.
    data: Option<Vec<Value>>,
    /// If `data` is bits that are still as read: for each, the flag that it is wrong.
    flips: Option<Vec<Value>>,
    /// The wrong bits, if the code is built on a binary one.
    distance: Option<Value>,
}

/// How a cell gets back to the level that was written.
#[derive(Clone, Copy)]
enum Repair {
    /// Add this signed step; the sum is a level.
    Add(Value),
    /// Add this step, mod `q`. It is zero exactly when the cell is right.
    AddAround(Value),
    /// This is the level.
    Becomes(Value),
}

/// The blocks of a word so long that tools are slow unless equal ones are instances of one module.
pub(crate) fn instanced_blocks(code: &Code) -> &[Run] {
    const LONGEST_FLAT_WORD: usize = 64;
    let blocks = circuit_of(code).expect("the limits were checked").blocks();
    if code.k() > LONGEST_FLAT_WORD && blocks.len() > 1 { blocks } else { &[] }
}

/// The family's part of a reference module.
pub(crate) fn reference_part(code: &Code, way: Way) -> String {
    circuit_of(code).expect("the limits were checked").reference(way)
}

/// Whether `gen` makes an encoder and a decoder for a code that it accepts.
pub fn has_word_cores(code: &Code) -> bool {
    circuit_of(code).is_some_and(Circuit::takes_a_word_a_clock)
}

/// Refuses a code that is past the limits for hardware, without building anything.
pub fn check_limits(code: &Code) -> Result<()> {
    let Some(circuit) = circuit_of(code) else {
        refuse!("the {} code has no circuit", code.family())
    };
    circuit.check_limits()?;
    if circuit.takes_a_word_a_clock() { limits::check_data_cells(code.k()) } else { Ok(()) }
}
