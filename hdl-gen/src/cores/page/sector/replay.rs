//! Words that wait in a RAM until their verdict is known, and then leave a piece at a time.

use lmecc_model::stream::Part;

use crate::ir::{Bit, Bus};
use crate::parts::{Chain, Ends};
use crate::rtl::{Module, Operand};

/// From one beat a word to one for each of its pieces, which all have that beat's fields.
///
/// `follow` gets the condition that a piece moves and that a word is taken, gives any other fields, and
/// says which piece ends a word. Fields that it has `used` are not passed on.
pub(in crate::cores::page) fn spread(
    chain: &mut Chain,
    label: &str,
    (pieces, used): (usize, &[&str]),
    follow: impl FnOnce(&mut Module, &mut Ends, Bit, Bit) -> Bit,
) {
    let purpose = format!("offers the {pieces} pieces of each word, with its verdict");
    chain.part(label, &purpose, [Part::Spread(pieces).lockstep()], |m, io| {
        let (is_busy, room) = (io.output.valid, io.output.ready);
        let step = m.condition("step", "", io.output.moves());
        let ends_word = follow(m, io, step, !is_busy);
        io.offer(m, room, is_busy.choose(!ends_word, io.input.valid));
        let (ends_page, last) = (m.line("ends_page", ""), io.give_same(m, "last"));
        m.set_if(!is_busy, ends_page, io.input.flag("last"));
        m.drive(last, ends_page & ends_word);
        io.carry(m, used, 1, !is_busy);
        room & !is_busy
    });
}

/// A queue of `depth` entries that can never be full or empty when it matters. Gives what `fetch` last read.
pub(in crate::cores::page) fn recall(
    m: &mut Module,
    label: &str,
    depth: usize,
    (store, stored): (Bit, &Bus),
    fetch: Bit,
) -> Bus {
    let newest = m.pointer(&format!("{label}_newest"), depth, store);
    let oldest = m.pointer(&format!("{label}_oldest"), depth, fetch);
    m.ram(label, depth, (store, &newest, stored), (fetch, &oldest))
}
