//! What each table computes, in words that a reviewer can check against its entries.
//!
//! A caller names its operands `a`, `b`, `c`, ... A table's own inputs get those letters too, but they
//! are wires, and may be parts of an operand, or what an earlier table read. So the caller's formula
//! is rewritten in terms of them.

use super::{Bit, Bits, Builder, NodeId, Value};

/// A function of a table's inputs.
#[derive(Debug)]
pub(crate) struct Formula {
    pub text: String,
    /// Its result may be negative, and is then in two's complement.
    pub is_signed: bool,
}

/// A function that one table may be only a part of.
pub(super) struct Whole {
    pub formula: Formula,
    /// Its inputs, the first on top.
    pub inputs: Vec<Bits>,
}

/// Which part of a [`Whole`] a table is.
#[derive(Clone, Default)]
pub(super) struct Share {
    /// Wires that stand for the class of other wires.
    pub classes: Vec<(Bits, Bits)>,
    /// Wires whose level is given.
    pub given: Vec<(Bit, bool)>,
    /// It finds a class, and not the result.
    pub classifies: bool,
}

/// The name of an input, by its place. Past `p`, it is `a16`, `a17`, ...
pub(crate) fn letter(at: usize) -> String {
    if at < 16 { char::from(b'a' + at as u8).into() } else { format!("a{at}") }
}

/// Replaces each letter that stands alone.
fn substituted(text: &str, mut operand: impl FnMut(usize) -> String) -> String {
    let is_word = |letter: char| letter.is_ascii_alphanumeric() || letter == '_';
    let replace = |piece: &str| {
        let word = piece.trim_end_matches(|letter| !is_word(letter));
        match word.as_bytes() {
            [letter @ b'a'..=b'p'] => operand(usize::from(letter - b'a')) + &piece[1..],
            [b'a', b'1'..=b'9', ..] if word[1..].bytes().all(|digit| digit.is_ascii_digit()) => {
                operand(word[1..].parse().expect("these are digits")) + &piece[word.len()..]
            }
            _ => piece.into(),
        }
    };
    text.split_inclusive(|letter| !is_word(letter)).map(replace).collect()
}

fn selected(name: &str, low: usize, width: usize, of: usize) -> String {
    match width {
        _ if width == of => name.into(),
        1 => format!("{name}[{low}]"),
        _ => format!("{name}[{}:{low}]", low + width - 1),
    }
}

/// Which input has a wire, and at which bit.
fn place_of(inputs: &[Bits], bit: Bit) -> Option<(usize, usize)> {
    let within = |(at, input): (usize, &Bits)| {
        Some((at, input.iter().position(|own| own.source() == bit.source())?))
    };
    inputs.iter().enumerate().find_map(within)
}

impl Builder {
    /// `text`, which speaks of `operands`, in terms of the wires `inputs`.
    pub(super) fn rewritten(&self, text: &str, operands: &[Value], inputs: &[Bits]) -> String {
        substituted(text, |at| self.spelled(self.bits(operands[at]), operands[at].lo < 0, inputs))
    }

    /// The number on some wires, as a sum of runs of bits.
    fn spelled(&self, bits: &[Bit], is_signed: bool, inputs: &[Bits]) -> String {
        let origin = |bit: Bit| {
            let (node, index) = bit.source()?;
            Some(
                place_of(inputs, bit)
                    .map_or((Err(node), index as usize), |(input, at)| (Ok(input), at)),
            )
        };
        let is_inverted =
            |bit: Bit| matches!(bit, Bit::Of { inverted: true, .. } | Bit::Const(true));
        let follows = |&low: &Bit, &high: &Bit| {
            let next = origin(low).map(|(from, at)| (from, at + 1));
            next.is_some() && next == origin(high) && !is_inverted(low) && !is_inverted(high)
        };
        if let Some(&Bit::Of { node, index: 0, inverted: false }) = bits.first()
            && is_signed
            && origin(bits[0]).is_some_and(|(from, _)| from.is_err())
            && bits.len() == self.nodes[node].width as usize
            && bits.windows(2).all(|pair| follows(&pair[0], &pair[1]))
            && self.labels[node].formula.as_ref().is_some_and(|formula| formula.is_signed)
        {
            return self.absorbed(node, inputs).0;
        }

        let (magnitude, sign) = bits.split_at(bits.len() - usize::from(is_signed));
        let runs = magnitude
            .chunk_by(follows)
            .map(|run| (run, 1))
            .chain(sign.chunks(1).map(|run| (run, -1)));
        let (mut terms, mut constant, mut place) = (Vec::new(), 0i64, 0);
        for (run, polarity) in runs {
            let weight = polarity << place;
            place += run.len();
            let Some((from, low)) = origin(run[0]) else {
                constant += weight * i64::from(is_inverted(run[0]));
                continue;
            };
            let (name, width) = match from {
                Ok(input) => (letter(input), inputs[input].len()),
                Err(node) => self.absorbed(node, inputs),
            };
            let name = format!(
                "{}{}",
                if is_inverted(run[0]) { "!" } else { "" },
                selected(&name, low, run.len(), width)
            );
            terms.push(if weight == 1 { name } else { format!("{weight}*{name}") });
        }
        terms.reverse();
        terms.extend((constant != 0 || terms.is_empty()).then(|| constant.to_string()));
        let is_bare = terms.len() == 1
            && !terms[0].starts_with(|first: char| first == '-' || first.is_ascii_digit());
        if is_bare || terms[0].parse::<u64>().is_ok() {
            terms.concat()
        } else {
            format!("({})", terms.join(" + "))
        }
    }

    /// The formula of a table that a later one swallowed, and the bits that it needs no selection for.
    fn absorbed(&self, node: NodeId, inputs: &[Bits]) -> (String, usize) {
        let formula = self.labels[node].formula.as_ref().expect("only a table is swallowed");
        let text = substituted(&formula.text, |at| {
            self.spelled(&self.nodes[node].operands[at], false, inputs)
        });
        (format!("({text})"), if formula.is_signed { 0 } else { self.nodes[node].width as usize })
    }
}

impl Whole {
    /// The formula of a table of `operands` that has this share in it.
    pub fn part(&self, operands: &[Bits], share: &Share) -> Formula {
        let Formula { text, is_signed } = &self.formula;
        let is_signed = *is_signed && !share.classifies;
        if operands == self.inputs && share.given.is_empty() && !share.classifies {
            return Formula { text: text.clone(), is_signed };
        }
        // The whole function's inputs are capitals, to tell them from the table's own.
        let capital = |at| letter(at).to_ascii_uppercase();
        let mut clauses: Vec<_> = operands
            .iter()
            .enumerate()
            .map(|(at, bits)| format!("{} is {}", letter(at), self.named(bits, share)))
            .collect();
        clauses.extend(
            share.given.iter().map(|&(bit, level)| {
                format!("{} is {}", self.named(&[bit], share), u8::from(level))
            }),
        );
        let opening =
            if share.classifies { "one number for all inputs that act alike in " } else { "" };
        Formula {
            text: format!("{opening}{}, where {}", substituted(text, capital), clauses.join(", ")),
            is_signed,
        }
    }

    fn named(&self, bits: &[Bit], share: &Share) -> String {
        let origin = |bit: Bit| match place_of(&self.inputs, bit) {
            Some((input, at)) => (Ok(input), at),
            None => {
                let classes: Vec<_> =
                    share.classes.iter().map(|(class, _)| class.clone()).collect();
                place_of(&classes, bit).map_or((Err(0), 0), |(class, at)| (Err(class), at))
            }
        };
        let runs = bits.chunk_by(|&low, &high| origin(high) == (origin(low).0, origin(low).1 + 1));
        let name = |run: &[Bit]| match origin(run[0]) {
            (Ok(input), low) => selected(
                &letter(input).to_ascii_uppercase(),
                low,
                run.len(),
                self.inputs[input].len(),
            ),
            (Err(class), low) => {
                let (wires, bound) = &share.classes[class];
                selected(
                    &format!("class({})", self.named(bound, share)),
                    low,
                    run.len(),
                    wires.len(),
                )
            }
        };
        let names: Vec<_> = runs.rev().map(name).collect();
        if names.len() == 1 { names.concat() } else { format!("{{{}}}", names.join(", ")) }
    }
}
