//! The steps of a gearbox. Every page takes the same ones, so each is worked out a step early, and the
//! handshake waits for no arithmetic.

use lmecc_model::stream::Pieces;

use crate::ir::{Bit, Bus, width_of};
use crate::rtl::{Expr, Module, Operand, any_of};

/// Steps that repeat within so many come from a table, which is then a LUT for each bit.
const LONGEST_TABLE: usize = 16;

/// The steps of a page. Sizes are in bits, and shifts in units.
pub(super) struct Schedule<'a> {
    from: &'a Pieces,
    to: &'a Pieces,
    /// A short piece out sits at the bottom, and not at the top.
    sits_low: bool,
    pub unit: usize,
    steps: Vec<Planned>,
    /// Those on the last piece in.
    final_steps: usize,
    /// The least and the most that the window is shifted down.
    pub shifts: (i64, i64),
    pub padding_bits: usize,
}

#[derive(Clone, Copy, PartialEq)]
struct Planned {
    /// The units that would be left of the input after the next piece out. That goes out unless they are negative.
    surplus: i64,
    shift: i64,
    moves: bool,
    in_size: usize,
}

/// A step as wires.
pub(super) struct Step {
    pub gives: Bit,
    pub takes: Bit,
    /// The window moves on to another piece, even if that is only padding.
    pub moves: Bit,
    pub ends: Bit,
    /// Above the least.
    pub shift: Bus,
    /// For each size of piece in: whether the present one has it.
    pub in_sizes: Vec<(usize, Bit)>,
}

/// Whether the coming step gives and moves, its shift, and the size of its piece in.
type Coming = (Bit, Bit, Expr, Vec<(usize, Bit)>);

impl<'a> Schedule<'a> {
    pub fn new(from: &'a Pieces, to: &'a Pieces, total: usize, sits_low: bool) -> Self {
        let unit = from.0.iter().chain(&to.0).fold(0, |unit, run| num_integer::gcd(unit, run.0));
        let (units, last_in) = (|bits: usize| (bits / unit) as i64, from.needed_for(total) - 1);
        let (mut steps, mut final_steps) = (Vec::new(), 0);
        let (mut piece_in, mut piece_out, mut in_reach, mut given) = (0, 0, from.size(0), 0);
        while given < total {
            let (in_size, out_size) = (from.size(piece_in), to.size(piece_out));
            let surplus = units(in_reach) - units(given + out_size);
            let spare_below = if sits_low { 0 } else { to.widest() - out_size };
            let shift = surplus + units(from.widest() - in_size) - units(spare_below);
            if surplus >= 0 {
                (piece_out, given) = (piece_out + 1, given + out_size);
            }
            let moves = given + to.size(piece_out) > in_reach;
            steps.push(Planned { surplus, shift, moves, in_size });
            final_steps += usize::from(piece_in >= last_in);
            piece_in += usize::from(moves);
            in_reach += if moves { from.size(piece_in) } else { 0 };
        }
        let shifts = extremes(steps.iter().filter(|step| step.surplus >= 0).map(|step| step.shift));
        Self { from, to, sits_low, unit, steps, final_steps, shifts, padding_bits: given - total }
    }

    pub fn shift_bits(&self) -> usize {
        width_of(0, self.shifts.1 - self.shifts.0) as usize
    }

    /// The present step. It becomes the next at each edge with `load` set.
    pub fn follow(&self, m: &mut Module, load: Bit) -> Step {
        m.section(format!("The step after the present one, in units of {} bits", self.unit));
        let (steps, final_steps) = (&self.steps, self.final_steps);
        let runs = [("body", steps.len() - final_steps), ("tail", final_steps - 1), ("end", 1)];
        let [_, in_tail, ends] = m.phases("page", runs, load);
        let repeats =
            |&period: &usize| steps.iter().zip(steps.iter().skip(period)).all(|it| it.0 == it.1);
        let (gives, moves, shift, in_sizes) = match (1..=LONGEST_TABLE).find(repeats) {
            Some(period) => self.looked_up(m, &steps[..period], load, ends),
            None => self.worked_out(m, load, ends),
        };

        m.section("The present step");
        let mut present =
            |name: &str, meaning: &str, always: &dyn Fn(&Planned) -> bool, next: Expr| {
                // No step follows the last of a page, so it may as well move.
                let last = Planned { moves: true, ..steps[steps.len() - 1] };
                if steps[..steps.len() - 1].iter().chain([&last]).all(always) {
                    return Bit::ONE;
                }
                let flag = m.flag(name, meaning, false);
                m.set_if(load, flag, next);
                flag
            };
        let has_size = |&(size, flag): &(usize, Bit)| {
            (size, present(&format!("has_{size}_bits"), "", &|it| it.in_size == size, flag.into()))
        };
        let in_sizes = in_sizes.iter().map(has_size).collect();
        let stays = "a page's last piece stays until the page is out, and stands in for padding";
        Step {
            gives: present("gives", "a piece goes out", &|step| step.surplus >= 0, gives.into()),
            moves: present("moves", "the input is used up", &|step| step.moves, moves.into()),
            takes: present("takes", stays, &|_| false, moves & !in_tail | ends),
            ends: present("ends", "the page ends", &|_| false, ends.into()),
            shift: match self.shift_bits() {
                0 => Bus::default(),
                bits => {
                    let register = m.signal("shift", "", bits);
                    m.set_if(load, &register, shift.wrapped(bits));
                    register
                }
            },
            in_sizes,
        }
    }

    fn looked_up(&self, m: &mut Module, steps: &[Planned], load: Bit, ends: Bit) -> Coming {
        let last = steps.len() as i64 - 1;
        let phase =
            m.register("phase", &format!("the steps repeat after {}", last + 1), (0, last), 0);
        let wraps_early = Bit::Const(last + 1 < 1 << phase.width()) & phase.is(last);
        m.set_if(load, phase, (ends | wraps_early).choose(0, phase + 1));
        let mut column = |formula: &str, entry: &dyn Fn(&Planned) -> Option<i64>| {
            m.lowered(|c| {
                c.step("coming", "what a step does, by its phase");
                let value = c.table(formula, [phase], |[phase]| entry(steps.get(phase as usize)?));
                c.joined(&[value], value.width().max(1) as usize)
            })
        };
        let has_size = |size: usize| {
            let entry = |step: &Planned| Some((step.in_size == size).into());
            (size, column(&format!("whether step a is on a piece of {size} bits"), &entry).bit(0))
        };
        let in_sizes = sizes(self.from).into_iter().map(has_size).collect();
        (
            column("whether step a gives a piece", &|step| Some((step.surplus >= 0).into())).bit(0),
            column("whether step a uses its input up", &|step| Some(step.moves.into())).bit(0),
            column("the shift of step a", &|it| {
                (it.surplus >= 0).then(|| it.shift - self.shifts.0)
            })
            .into(),
            in_sizes,
        )
    }

    fn worked_out(&self, m: &mut Module, load: Bit, ends: Bit) -> Coming {
        let (first, range) =
            (self.steps[0].surplus, extremes(self.steps.iter().map(|it| it.surplus)));
        let meaning = "what would be left of the input after the next piece out";
        let surplus = m.register("surplus", meaning, range, first);
        let gives = m.condition("will_give", "", !surplus.is_below(0));
        let moves = m.line("will_move", "");
        let (in_sizes, in_size, next_in) = self.sizes_of(m, "in", self.from, [load, moves, ends]);
        let (_, out_size, next_out) = self.sizes_of(m, "out", self.to, [load, gives, ends]);
        let always_moves = self.steps.iter().rev().skip(1).all(|step| step.moves);
        m.drive(moves, if always_moves { true.into() } else { surplus.is_below(next_out.clone()) });
        let if_giving = moves.choose(next_in.clone() - next_out.clone(), Expr::from(0) - next_out);
        let moved_on = surplus + gives.choose(if_giving, next_in);
        let bits = Expr::from(surplus).width();
        m.set_if(load, surplus, ends.choose(first, moved_on.wrapped(bits)));
        let out_size = if self.sits_low { (self.to.widest() / self.unit).into() } else { out_size };
        let bias = (self.from.widest() as i64 - self.to.widest() as i64) / self.unit as i64;
        (gives, moves, surplus + (out_size - in_size + (bias - self.shifts.0)), in_sizes)
    }

    /// Follows one side's pieces. Gives a flag for each size of the present one, its units, and those of the next.
    fn sizes_of(
        &self,
        m: &mut Module,
        side: &str,
        pieces: &Pieces,
        [load, moves, ends]: [Bit; 3],
    ) -> (Vec<(usize, Bit)>, Expr, Expr) {
        let (mut present, mut next) =
            (vec![(pieces.widest(), Bit::ONE)], vec![(pieces.widest(), Bit::ONE)]);
        if sizes(pieces).len() > 1 {
            let mut ahead = pieces.0.clone();
            ahead[0].1 -= 1;
            ahead.push((ahead[0].0, 1));
            let names: Vec<_> = (1..=ahead.len()).map(|run| format!("run_{run}")).collect();
            let runs: Vec<_> =
                names.iter().zip(&ahead).map(|(name, run)| (&**name, run.1)).collect();
            let step = m.bit(load & (moves | ends));
            let flags = m.runs(&format!("next_{side}"), &runs, step, ends);
            let of_size = |size: usize| {
                let own = ahead.iter().zip(&flags).filter(|(run, _)| run.0 == size);
                let (comes, is_first) =
                    (m.bit(any_of(own.map(|it| *it.1))), size == pieces.size(0));
                let flag = m.flag(&format!("{side}_has_{size}_bits"), "", is_first);
                m.set_if(step, flag, if is_first { comes | ends } else { comes & !ends });
                ((size, flag), (size, comes))
            };
            (present, next) = sizes(pieces).into_iter().map(of_size).unzip();
        }
        let units = |flags: &[(usize, Bit)]| {
            let first = Expr::from(flags[0].0 / self.unit);
            flags[1..].iter().fold(first, |rest, &(size, flag)| flag.choose(size / self.unit, rest))
        };
        let (size, next_size) = (units(&present), units(&next));
        (present, size, next_size)
    }
}

/// Each size of piece once, the widest first.
fn sizes(pieces: &Pieces) -> Vec<usize> {
    let sizes = std::collections::BTreeSet::from_iter(pieces.0.iter().map(|run| run.0));
    sizes.into_iter().rev().collect()
}

fn extremes(numbers: impl Iterator<Item = i64>) -> (i64, i64) {
    numbers.fold((i64::MAX, i64::MIN), |(least, most), it| (least.min(it), most.max(it)))
}
