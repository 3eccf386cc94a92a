//! Between levels, labels and data. Word cores and streaming page cores share this.

use lmecc_model::Level;
use lmecc_model::codes::bch::{Bch, Kind, label, unlabel};
use lmecc_model::codes::blocks::Run;

use crate::ir::{Builder, Bus, Matrix, Value};

/// Every level is written, and they fill the wires: a label is then the Gray code of its level.
fn is_gray(code: &Bch) -> bool {
    code.plan.radix() == code.plan.q && code.plan.q.is_power_of_two()
}

/// What the tables of one kind of cell compute: the label of the level `a`, and the level of the label `a`.
fn formulas(code: &Bch, kind: &Kind) -> [String; 2] {
    let list = |levels: &[Level]| levels.iter().map(Level::to_string).collect::<Vec<_>>().join(",");
    let plan = &code.plan;
    let (mut levels, mut read) =
        (plan.levels.clone(), format!("how many of {} are <= a", list(&plan.thresholds)));
    let mut width = plan.label_bits();
    if kind.cells.start >= code.message_cells() && !plan.radix().is_power_of_two() {
        width = plan.place_bits();
        let digits: Vec<_> = (0..1 << width).map(|place| plan.digit_of_place(place)).collect();
        levels = digits.iter().map(|&digit| plan.levels[usize::from(digit)]).collect();
        read = format!("which of {} is nearest to ({read})", list(&digits));
    }
    let [down, up] = ["/", "*"].map(|operator| match width as u32 - kind.bits {
        0 => String::new(),
        filling => format!(" {operator} {}", 1 << filling),
    });
    [format!("gray({read}){down}"), format!("entry ungray(a{up}) of {}", list(&levels))]
}

/// The bits that a cell is read as.
pub(crate) fn label_of(c: &mut Builder, code: &Bch, kind: &Kind, read: Value) -> Bus {
    c.step("label", "the bits that a cell is read as: gray(x) = x ^ x >> 1 of its digit");
    let (bits, width) = (kind.bits as usize, code.plan.label_bits());
    if is_gray(code) {
        let (wires, filling) = (c.joined(&[read], width), width - bits);
        return c.linear(
            &Matrix::new(bits, width, |row, column| {
                [0, 1].contains(&column.wrapping_sub(row + filling))
            }),
            &wires,
        );
    }
    let label =
        c.table(&formulas(code, kind)[0], [read], |[read]| Some(kind.label(read as Level).into()));
    c.joined(&[label], bits)
}

/// The level that stores some bits. It means nothing if they name no digit.
pub(crate) fn level_of(c: &mut Builder, code: &Bch, kind: &Kind, bits: &Bus) -> Value {
    c.step(
        "stored",
        "the level that stores a label; ungray is the inverse of gray(x) = x ^ x >> 1",
    );
    if is_gray(code) {
        let width = code.plan.label_bits();
        let level =
            c.linear(&Matrix::new(width, width, |row, column| column >= row), &bits.padded(width));
        return c.number(level);
    }
    let label = c.number(bits);
    c.table(&formulas(code, kind)[1], [label], |[label]| kind.level(label as u16).map(i64::from))
}

/// Whether a cell is not at the level that stores the bits that it is read as.
pub(super) fn is_off_level(c: &mut Builder, code: &Bch, kind: &Kind, read: Value) -> Value {
    c.step("off_level", "a cell is not at the very level that stores its label");
    let is_off = |[read]: [i64; 1]| {
        Some((kind.level(kind.label(read as Level)) != Some(read as Level)).into())
    };
    let levels = (0..code.plan.q as Level).filter(|&level| is_off([level.into()]) == Some(0));
    let levels: Vec<_> = levels.map(|level| level.to_string()).collect();
    c.table(&format!("a is none of {}", levels.join(",")), [read], is_off)
}

/// The labels of the digits that hold one block of data bits. Both have the first on top.
pub(crate) fn to_labels(c: &mut Builder, code: &Bch, block: &Run, data: &Bus) -> Bus {
    let bits: Vec<_> = data.fields(1).iter().map(|bit| c.number(bit)).collect();
    let (digits, _) = c.change_base(&bits, &block.to_checks);
    c.step("label", "the bits that stand for a digit: gray(x) = x ^ x >> 1");
    let label_of =
        |digit| c.table("a ^ (a / 2)", [digit], |[digit]| Some(label(digit as u16).into()));
    let labels: Vec<_> = digits.into_iter().map(label_of).collect();
    c.joined(&labels, code.plan.label_bits())
}

/// The inverse, and the flag that the labels name no digits, or a number too large for the block.
pub(crate) fn to_data(c: &mut Builder, code: &Bch, block: &Run, labels: &Bus) -> (Bus, Value) {
    let (radix, mut digits, mut flags) = (code.plan.radix(), Vec::new(), Vec::new());
    for label in labels.fields(code.plan.label_bits()) {
        let (label, digit) = (c.number(label), |label: i64| {
            Some(i64::from(unlabel(label as u16))).filter(|&digit| digit < radix.into())
        });
        c.step(
            "digit",
            "the digit that a label stands for; ungray is the inverse of gray(x) = x ^ x >> 1",
        );
        digits.push(c.table("ungray(a)", [label], |[label]| digit(label)));
        c.step("no_digit", "a mended label names no digit");
        flags.push(c.table(&format!("ungray(a) >= {radix}"), [label], |[label]| {
            Some(digit(label).is_none().into())
        }));
    }
    let (bits, too_large) = c.change_base(&digits, &block.to_data);
    flags.push(too_large);
    (
        c.joined(&bits, 1),
        c.step("no_data", "the mended labels of a block are those of no data").any(&flags),
    )
}
