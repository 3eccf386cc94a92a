//! Words that wait in a RAM until their verdict is known, and then leave a piece at a time.

use lmecc_model::stream::Part;

use crate::ir::{Bit, Bus};
use crate::parts::{Chain, Ends};
use crate::rtl::{Expr, Module, Operand};
use crate::text::count_bits;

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

/// The same. A RAM that is just past a power of two would be many blocks behind a multiplexer, in the slowest path.
/// So such a one is two RAMs, and gives both their entries, below a flag for the upper one. See [`recalled`].
pub(super) fn recall_in_banks(
    m: &mut Module,
    label: &str,
    depth: usize,
    (store, stored): (Bit, &Bus),
    fetch: Bit,
) -> Bus {
    let most = 1 << depth.ilog2();
    if most < 1024 || !(2..=most / 8).contains(&(depth - most)) {
        return recall(m, label, depth, (store, stored), fetch);
    }
    let newest = m.pointer(&format!("{label}_newest"), depth, store);
    let oldest = m.pointer(&format!("{label}_oldest"), depth, fetch);
    let is_upper = m.line("is_upper", "the entry is in the RAM of the rest");
    m.set_if(fetch, is_upper, oldest.top(1));
    let [lower, upper] =
        [(label, most, true), ("rest", depth - most, false)].map(|(name, depth, is_lower)| {
            let [(write, to), (read, from)] =
                [(store, &newest), (fetch, &oldest)].map(|(now, at)| {
                    (
                        m.bit(now & at.top(1).bit(0).inverted_if(is_lower)),
                        at.low(count_bits(depth - 1)),
                    )
                });
            m.ram(name, depth, (write, &to, stored), (read, &from))
        });
    Bus::join([&is_upper.into(), &upper, &lower])
}

/// The entry, of so many bits, in what [`recall_in_banks`] gave.
pub(super) fn recalled(banks: &Bus, width: usize) -> Expr {
    match banks.width() > width {
        true => banks.top(1).bit(0).choose(banks.slice(width, width), banks.low(width)),
        false => banks.into(),
    }
}
