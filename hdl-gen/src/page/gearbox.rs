//! A change of width, for any two widths.
//!
//! Both widths are whole numbers of a unit, their greatest common divisor. The next beat out lies
//! in a window of the beat on the input and the few units before it, so one shifter finds it.

use serde_json::json;

use super::count_bits;
use super::module::{Generator, Module, Source};
use super::parts::{stream_in, stream_out, user_in, user_out};

/// All sizes are in bits.
pub(super) struct Gearbox {
    pub suffix: &'static str,
    /// What it makes, as in "bytes into words".
    pub cuts: &'static str,
    pub from: usize,
    pub to: usize,
    /// A page. Bits past it are dropped from the last beat in, and padded in the last beat out.
    pub total: usize,
    pub pads_with_ones: bool,
    pub user_bits: usize,
}

impl Gearbox {
    pub fn source(&self, generator: &Generator) -> Source {
        let Self { from, to, total, user_bits, .. } = *self;
        let unit = num_integer::gcd(from, to);
        let (taken, given) = (from / unit, to / unit);
        let padded = total.next_multiple_of(to);
        // Widening needs a sign.
        let surplus_bits = if from < to { count_bits(given) + 1 } else { count_bits(taken - 1) };
        let units = |count: usize| format!("{surplus_bits}'d{}", count % (1 << surplus_bits));

        let order = "the first bit on top";
        let mut ports = stream_in(generator, from, order);
        ports.push(user_in(user_bits));
        ports.extend(stream_out(to, order));
        ports.push(user_out(user_bits, "the same"));
        generator.source(Module {
            suffix: self.suffix.into(),
            purpose: format!("cuts {}, from {from} bits to {to}", self.cuts),
            notes: vec![format!(
                "A page is {total} bits: {} beats in, and {} out. The narrower side can move on \
                 every clock. A beat on the input is used where it stands, so it must not change \
                 until it is taken.",
                total.div_ceil(from),
                total.div_ceil(to)
            )],
            ports,
            template: include_str!("../../templates/page/gearbox.v.tera"),
            values: json!({
                "from": from,
                "to": to,
                "unit": unit,
                "surplus_bits": surplus_bits,
                "step_in_turn": format!("{}{}", if from < to { "-" } else { "" }, units(taken.abs_diff(given))),
                "step_alone": if from < to { units(taken) } else { format!("-{}", units(given)) },
                "given": units(given),
                "at_end": units((padded.next_multiple_of(from) - padded) / unit),
                "held": to - unit,
                "shifts": shifts(to, unit, taken - 1),
                "padding": padded - total,
                "pads_with_ones": self.pads_with_ones,
            }),
        })
    }
}

/// Declares `beat`: `width` bits of `window`, above as many units as `surplus` says, up to `most`.
/// The largest shift comes first, which keeps every row as narrow as it can be.
fn shifts(width: usize, unit: usize, most: usize) -> Vec<String> {
    if most == 0 {
        return vec![format!("wire [{}:0] beat = window;", width - 1)];
    }
    let (mut source, mut source_width) = ("window".to_owned(), width + most * unit);
    let row = |bit: usize| {
        let distance = unit << bit;
        let row_width = width + distance - unit;
        let name = if bit == 0 { "beat".into() } else { format!("shifted_{bit}") };
        let chosen = row_width.min(source_width - distance);
        let mut value = format!(
            "surplus[{bit}] ? {source}[{}:{distance}] : {source}[{}:0]",
            distance + chosen - 1,
            chosen - 1
        );
        if chosen < row_width {
            // Only a surplus that does not take this shift can reach these bits.
            value = format!("{{{source}[{}:{chosen}], {value}}}", row_width - 1);
        }
        let line = format!("wire [{}:0] {name} = {value};", row_width - 1);
        (source, source_width) = (name, row_width);
        line
    };
    (0..count_bits(most)).rev().map(row).collect()
}
