//! The self-test's errors, derived from a code's guarantee and its model.

use lmecc_hdl::{count_bits, render, wrapped};
use lmecc_model::guarantee::{Dose, ErrorClass};
use lmecc_model::{Code, Level};
use serde_json::json;

/// The template picks a kind of error with four random bits, and a hopeless word with three.
const KIND_SLOTS: usize = 16;
const WORD_SLOTS: usize = 8;

pub(super) fn verilog(code: &Code) -> String {
    let (q, guarantee) = (code.q(), code.scheme().guarantee());
    let doses = |class: &ErrorClass| class.doses(q, code.n());
    let named = |stem: &str, doses: Vec<Dose>| -> Vec<(String, Dose)> {
        (1..).zip(doses).map(|(at, dose)| (format!("{stem}_{at}"), dose)).collect()
    };
    let corrected = named("CORRECT", guarantee.corrects.iter().flat_map(doses).collect());
    let detected = named("DETECT", guarantee.detects.iter().flat_map(doses).collect());
    let hopeless: Vec<_> = code.uncorrectable_words().collect();

    // What the code corrects and what it detects take turns.
    let turn = |at: usize| {
        [&corrected, &detected].map(|doses| Some(&*doses[at.checked_rem(doses.len())?].0))
    };
    let fixed = ["CLEAN"; 2]
        .into_iter()
        .chain(["HOPELESS"; 2].into_iter().filter(|_| !hopeless.is_empty()));
    let slots: Vec<_> =
        fixed.chain((0..KIND_SLOTS).flat_map(turn).flatten()).take(KIND_SLOTS).collect();

    let all = || corrected.iter().chain(&detected);
    let move_bits = |dose: &Dose| count_bits(dose.reach.down.max(dose.reach.up) as usize);
    let describe = |(name, dose): &(String, Dose)| {
        let wish_mask = (1u32 << move_bits(dose)) - 1;
        json!({ "name": name, "detects": name.starts_with("DETECT"), "dose": dose, "wish_mask": wish_mask })
    };
    let literal = |word: &Vec<Level>| literal(word, code.cell_bits());
    let values = json!({
        "guarantee": wrapped(&guarantee.sentence),
        "q": q, "n": code.n(), "cell_bits": code.cell_bits(),
        "move_bits": all().map(|(_, dose)| move_bits(dose)).max().unwrap_or(1),
        "reduces": !q.is_power_of_two() && all().any(|(_, dose)| dose.reach.wrap),
        "classes": all().map(describe).collect::<Vec<_>>(),
        "slots": slots,
        "hopeless_words": hopeless.iter().cycle().take(WORD_SLOTS).map(literal).collect::<Vec<_>>(),
    });
    render(include_str!("../templates/injector.v.tera"), &values)
}

/// A word in Verilog, first cell in the top bits. Long ones come in pieces, as some tools need.
fn literal(word: &[Level], cell_bits: u32) -> String {
    let piece = |cells: &[Level]| {
        let value = cells.iter().fold(0u128, |value, &cell| value << cell_bits | u128::from(cell));
        format!("{}'h{value:x}", cells.len() as u32 * cell_bits)
    };
    let pieces: Vec<_> = word.chunks((u128::BITS / cell_bits) as usize).map(piece).collect();
    format!("{{{}}}", pieces.join(",\n        "))
}
