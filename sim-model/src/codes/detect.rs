//! The codes that only detect: the decoder works the check cells out again, and compares.

use super::all_error::AllError;
use super::proposal::{Brief, Proposal};
use super::{Description, Family, Scheme, Shape};
use crate::guarantee::{ErrorClass, Guarantee, Moves, Spread};
use crate::{CodeOptions, Level, Result, refuse};

pub(crate) const FAMILY: Family = Family {
    name: "detect",
    takes: &["levels", "data-cells", "down", "up", "symmetric", "errors"],
    build: |options| Ok(Box::new(Detect::new(options)?)),
    propose,
};

/// The detector that flags every error that was seen.
fn propose(brief: &Brief) -> Vec<Proposal> {
    let (down, up) = brief.channel.largest_moves(false);
    let size = down.max(up).clamp(1, brief.widest - 1);
    let (down, up) =
        if (down == 0) == (up == 0) { (size, size) } else { (down.min(size), up.min(size)) };
    brief.systematic("", &[brief.limited(down, up, false)])
}

/// The parameters of a detector.
#[derive(Clone, Debug)]
pub struct Detect {
    /// What the check cells hold.
    pub form: Form,
    /// `l`: the largest move that it was asked to detect.
    pub magnitude: u32,
    shape: Shape,
    /// The cells in error that it was asked to detect.
    spread: Spread,
}

/// What a detector's check cells hold. The *headroom* is the sum of `q - 1 - x` over the data cells.
#[derive(Clone, Debug)]
pub enum Form {
    /// The low base-`q` digits of the headroom.
    Sum,
    /// One digit fewer, after a guard cell that is `q - 1` less the first of them.
    Guard,
    /// Those of the all-error code for falls of `l`, whose codewords are more than `l` apart.
    Symmetric(Box<AllError>),
}

/// The cells in error that the sum form with `r` check cells detects in a word of any length.
pub fn sum_form_detects(q: u32, l: u32, r: usize) -> usize {
    let (q, modulus) = (u64::from(q), u64::from(q).pow(r as u32));
    (modulus.div_ceil(l.into()) - (modulus - 1) / (q - 1)) as usize + r - 1
}

/// The same for the guard form, which has at least three check cells.
pub fn guard_form_detects(q: u32, l: u32, r: usize) -> usize {
    let (q, modulus) = (u64::from(q), u64::from(q).pow(r as u32 - 1));
    (modulus.div_ceil(l.into()) - (modulus / q - 1) / (q - 1)) as usize + r - 3
}

/// Whether `r` digits hold any headroom whole. That is the Bose-Pradhan code.
fn holds_whole(q: u32, k: usize, r: usize) -> bool {
    k as u64 * u64::from(q - 1) < u64::from(q).pow(r as u32)
}

impl Detect {
    fn new(options: &CodeOptions) -> Result<Self> {
        let (q, k, (down, up)) = (options.q()?, options.k()?, options.down_and_up()?);
        let l = down.max(up);
        let (form, r) = match options.errors {
            Some(t) if down.min(up) > 0 => refuse!(
                "falls and rises together choose the symmetric detector, which covers any number \
                 of cells; drop -t {t}, or give -l {l} alone for errors that all go one way"
            ),
            None if down.min(up) > 0 => symmetric(options, l)?,
            Some(0) => refuse!("-t 0 would detect nothing; use -t 1 or more, or leave it out"),
            t => unidirectional(q, k, l, t.map_or(usize::MAX, |t| t as usize)),
        };
        let fewer_than_all = options.errors.map(|t| t as usize).filter(|&t| t < k + r);
        let spread = fewer_than_all.map_or(Spread::All, Spread::AtMost);
        Ok(Self { form, magnitude: l, shape: Shape { q, k, n: k + r, data_levels: q }, spread })
    }

    fn form_name(&self) -> &'static str {
        match self.form {
            Form::Sum => "sum",
            Form::Guard => "guard",
            Form::Symmetric(_) => "symmetric",
        }
    }

    /// Rounding the check up to whole cells may buy more than was asked for.
    fn surplus_hint(&self) -> Option<String> {
        let (Shape { q, k, n, .. }, l) = (self.shape, self.magnitude);
        let most = match self.form {
            Form::Symmetric(_) => return None,
            Form::Sum if holds_whole(q, k, n - k) => {
                let hint = "This is the Bose-Pradhan code: it detects errors of any size in any \
                            number of cells, if all go one way.";
                return Some(hint.into());
            }
            Form::Sum => sum_form_detects(q, l, n - k),
            Form::Guard => guard_form_detects(q, l, n - k),
        };
        let Spread::AtMost(asked) = self.spread else { return None };
        let cells = if most < n { format!("up to {most}") } else { "any number of".into() };
        (most > asked).then(|| format!("These check cells detect such errors in {cells} cells."))
    }
}

/// The form with the fewest check cells that detects errors in `t` cells, or in all there are.
fn unidirectional(q: u32, k: usize, l: u32, t: usize) -> (Form, usize) {
    let form_with = |r: usize| {
        let wanted = t.min(k + r);
        if holds_whole(q, k, r) || sum_form_detects(q, l, r) >= wanted {
            return Some((Form::Sum, r));
        }
        (r >= 3 && guard_form_detects(q, l, r) >= wanted).then_some((Form::Guard, r))
    };
    (1..).find_map(form_with).expect("enough digits hold any headroom")
}

fn symmetric(options: &CodeOptions, l: u32) -> Result<(Form, usize)> {
    if l + 1 == options.q()? {
        let smaller = if l > 1 { format!("use -l {} --symmetric, or ", l - 1) } else { "".into() };
        refuse!(
            "moves of {l} both ways turn any word of {} levels into any other, so no code detects \
             them; {smaller}give -l {l} alone for errors that all go one way, or use -q {}",
            l + 1,
            l + 2
        );
    }
    let CodeOptions { levels, data_cells, .. } = *options;
    let falls = CodeOptions { levels, data_cells, down: Some(l), ..CodeOptions::default() };
    let code = AllError::new(&falls)?;
    let Shape { k, n, .. } = code.shape();
    Ok((Form::Symmetric(Box::new(code)), n - k))
}

impl Scheme for Detect {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn encode(&self, data: &[Level], codeword: &mut [Level]) {
        if let Form::Symmetric(code) = &self.form {
            return code.encode(data, codeword);
        }
        let q = self.shape.q;
        let (copy, checks) = codeword.split_at_mut(data.len());
        copy.copy_from_slice(data);
        let mut headroom: u32 = data.iter().map(|&cell| q - 1 - u32::from(cell)).sum();
        for check in checks.iter_mut().rev() {
            *check = (headroom % q) as Level;
            headroom /= q;
        }
        if matches!(self.form, Form::Guard) {
            checks[0] = (q - 1) as Level - checks[1];
        }
    }

    fn correct(&self, received: &[Level], codeword: &mut [Level], _: &mut [Level]) -> bool {
        self.encode(&received[..self.shape.k], codeword);
        codeword == received
    }

    fn guarantee(&self) -> Guarantee {
        let (l, one_way) = (self.magnitude, !matches!(self.form, Form::Symmetric(_)));
        let cells = match self.spread {
            Spread::AtMost(1) => "one cell".into(),
            Spread::AtMost(most) => format!("up to {most} cells"),
            _ => "any number of cells".into(),
        };
        let ways = if one_way { ", and all fall or all rise" } else { " either way" };
        let moves = Moves::Limited { down: l, up: l, wrap: false };
        Guarantee {
            sentence: format!(
                "Corrects nothing, and detects errors in {cells}, if each moves by at most \
                 {l}{ways}; any other error may pass as clean."
            ),
            corrects: None,
            detects: vec![ErrorClass::new(moves, self.spread).one_way(one_way)],
        }
    }

    /// `-t` only chooses the form and the length, and a fall is the same to it as a rise.
    fn identity(&self) -> String {
        let Shape { q, k, n, .. } = self.shape;
        format!("q={q} k={k} n={n} l={} form={}", self.magnitude, self.form_name())
    }

    fn describe(&self) -> Description {
        Description {
            facts: vec![("form", self.form_name().into())],
            hints: Vec::from_iter(self.surplus_hint()),
            ..Description::default()
        }
    }
}
