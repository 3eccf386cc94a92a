//! A change of width, from any pieces to any others.
//!
//! All sizes are whole numbers of a unit. The next piece out lies in a window of the piece on the input
//! and the few units before it, so one shifter finds it. Every page takes the same steps, so they are
//! worked out a step early, and the handshake waits for no arithmetic.

use lmecc_model::stream::{Part, Pieces};

use super::chain::Chain;
use super::stage::{Flow, Stage};
use crate::ir::{Bit, Bus, Logic, Value, cost, width_of};

/// All sizes are in bits. A short piece sits at the top of `data`.
pub(crate) struct Gearbox {
    pub label: &'static str,
    /// What it makes, as in "bytes into words".
    pub cuts: &'static str,
    pub from: Pieces,
    pub to: Pieces,
    /// A page. Bits past it are dropped from the last piece in, and are `padding` in the last piece out.
    pub total: usize,
    pub padding: Bit,
    pub flow: Flow,
}

/// What the steps of a page come to, in units.
struct Course {
    unit: usize,
    steps: usize,
    /// Those on the last piece in.
    final_steps: usize,
    always_gives: bool,
    always_moves: bool,
    /// The least and the most that would be left of the input after the next piece out.
    surplus: (i64, i64),
    /// The least and the most that the window is shifted down.
    shift: (i64, i64),
    padding_bits: usize,
}

/// The registers that hold the step to take.
struct Step {
    gives: Bit,
    takes: Bit,
    /// The window moves on to another piece, even if that is only padding.
    moves: Bit,
    ends: Bit,
    shift: Bus,
    /// For each size of piece in: whether the present one has it.
    in_sizes: Vec<(usize, Bit)>,
}

impl Chain<'_> {
    /// Cuts `data` anew. The other fields that come with a piece out are those of the last piece that it needed.
    pub fn gearbox(&mut self, gearbox: &Gearbox) {
        let Gearbox { from, to, total, flow, .. } = gearbox;
        let course = gearbox.course();
        if from == to && course.padding_bits == 0 {
            return;
        }
        let purpose = format!(
            "cuts {}, from {} bits to {}. A page is {total} bits. A piece on the input is used where it \
             stands, so it must not change until it is taken",
            gearbox.cuts,
            spelled(from),
            spelled(to)
        );
        let mut s = self.stage(gearbox.label, &purpose);
        let (in_valid, room) = (s.in_valid, s.room(*flow));
        let load = s.signal("load", "", 1).bit(0);
        let step = gearbox.plan_steps(&mut s, &course, load);
        let may_step = s.when("may_step", "", room | !step.gives);
        let steps = s.when("step", "", in_valid & may_step);
        let is_primed = s.flag("primed", "the first step is loaded", false);
        s.set(Bit::ONE, is_primed, Bit::ONE);
        s.drive(load, steps | !is_primed);

        s.section("The newest bits, shifted down to the next piece out");
        let (unit, width, mut window) = (course.unit, to.widest(), s.input("data"));
        if width > unit {
            let held = s.signal("held", "the end of what was taken before", width - unit);
            window = Bus::join([&held, &window]);
            let after = |size: usize| window.slice(from.widest() - size, held.width());
            let mut next = after(step.in_sizes[0].0);
            for &(size, is_it) in &step.in_sizes[1..] {
                next = s.choose(is_it, &after(size), &next);
            }
            s.set(steps & step.moves, held, next);
        }
        window = match course.shift.0 * unit as i64 {
            below @ ..0 => window.padded(window.width() + below.unsigned_abs() as usize),
            above => window.top(window.width() - above as usize),
        };
        window = window.low(width + (course.shift.1 - course.shift.0) as usize * unit);

        // A LUT is a choice of two, and a select reaches every bit.
        let levels_a_stage = (self.context.period.saturating_sub(cost::REGISTER_DELAY)
            / (2 * cost::LUT_DELAY))
            .max(2) as usize;
        let (mut shift, mut ends) = (step.shift, step.ends);
        let stages = 1 + u32::from(shift.width() > levels_a_stage);
        let cut_below = if stages > 1 { shift.width() / 2 } else { 0 };
        for level in (0..shift.width()).rev() {
            window = shifted(&mut s, &window, shift.bit(level), unit << level, width - unit, level);
            if level == cut_below && stages > 1 {
                window = s.delayed("shifted", 1, room, window);
                shift = s.delayed("shift", 1, room, shift.low(level));
                ends = s.delayed("ends", 1, room, ends.into()).bit(0);
            }
        }
        let (data, last) = (s.output("data", width, "the first bit on top"), s.same_output("last"));
        let padded = width - to.size(to.needed_for(*total) - 1) + course.padding_bits;
        s.set(room, &data, &window);
        if course.padding_bits > 0 {
            s.set(room & ends, data.low(padded), Bus::filled(gearbox.padding, padded));
        }
        s.set(room, last, ends);
        s.carry(&[], stages, room);
        let offered = s.bit(in_valid & step.gives);
        let offered = if stages > 1 { s.valid_bits(1, room, offered) } else { offered };
        s.offer(room, offered);
        s.accept(step.takes & may_step, false);

        let part = Part::Gearbox(*total, from.clone(), to.clone());
        self.add(
            s,
            if stages > 1 {
                vec![part.lockstep(), flow.of(Part::Stages(1))]
            } else {
                vec![flow.of(part)]
            },
        );
    }
}

impl Gearbox {
    /// Takes the steps of one page.
    fn course(&self) -> Course {
        let Self { from, to, total, .. } = self;
        let unit = from.0.iter().chain(&to.0).fold(0, |unit, run| num_integer::gcd(unit, run.0));
        let units = |bits: usize| (bits / unit) as i64;
        let (no_range, last_in) = ((i64::MAX, i64::MIN), from.needed_for(*total) - 1);
        let (always_gives, always_moves) = (true, true);
        let mut course = Course {
            unit,
            steps: 0,
            final_steps: 0,
            always_gives,
            always_moves,
            surplus: no_range,
            shift: no_range,
            padding_bits: 0,
        };
        let widen = |range: &mut (i64, i64), number: i64| {
            *range = (range.0.min(number), range.1.max(number))
        };
        let (mut piece_in, mut piece_out, mut in_reach, mut given) = (0, 0, from.size(0), 0);
        loop {
            let (in_size, out_size) = (from.size(piece_in), to.size(piece_out));
            let surplus = units(in_reach) - units(given + out_size);
            widen(&mut course.surplus, surplus);
            course.steps += 1;
            course.final_steps += usize::from(piece_in >= last_in);
            course.always_gives &= surplus >= 0;
            if surplus >= 0 {
                widen(
                    &mut course.shift,
                    surplus + units(from.widest() - in_size) - units(to.widest() - out_size),
                );
                (piece_out, given) = (piece_out + 1, given + out_size);
            }
            if given >= *total {
                return Course { padding_bits: given - total, ..course };
            } else if given + to.size(piece_out) > in_reach {
                piece_in += 1;
                in_reach += from.size(piece_in);
            } else {
                course.always_moves = false;
            }
        }
    }

    fn plan_steps(&self, s: &mut Stage, course: &Course, load: Bit) -> Step {
        let Course { unit, steps, final_steps, surplus: range, .. } = *course;
        s.section(format!("The step after the present one, in units of {unit} bits"));
        let page = s.runs(
            "page",
            &[("body", steps - final_steps), ("tail", final_steps - 1), ("end", 1)],
            load,
            Bit::ZERO,
        );
        let (in_tail, ends) = (page[1], page[2]);
        let first = (self.from.size(0) / unit) as i64 - (self.to.size(0) / unit) as i64;
        let meaning = "what would be left of the input after the next piece out";
        let surplus = if range.0 < range.1 {
            s.register("surplus", meaning, range, first)
        } else {
            s.constant(first)
        };
        let (gives, moves) =
            (s.signal("will_give", "", 1).bit(0), s.signal("will_move", "", 1).bit(0));
        let (in_sizes, in_size, next_in) = follow(s, "in", &self.from, unit, [load, moves, ends]);
        let (_, out_size, next_out) = follow(s, "out", &self.to, unit, [load, gives, ends]);

        let sign = s.field(surplus, surplus.width(), 1);
        let lacks = s.bit(sign);
        s.drive(gives, !lacks);
        let is_short = if course.always_moves { s.constant(1) } else { s.less(surplus, next_out) };
        s.drive(moves, is_short);
        if surplus.known().is_none() {
            let (zero, gives_flag, moves_flag) = (s.constant(0), s.not(sign), is_short);
            let (both, only_out) = (s.subtract(next_in, next_out), s.subtract(zero, next_out));
            let if_giving = s.mux(moves_flag, both, only_out);
            let change = s.mux(gives_flag, if_giving, next_in);
            let (moved_on, first) = (
                s.add_wrapping(surplus, change, surplus.width()),
                Bus::constant(first as u64, surplus.width() as usize),
            );
            let moved_on = s.joined(&[moved_on], first.width());
            let next = s.choose(ends, &first, &moved_on);
            s.set(load, surplus, next);
        }

        s.section("The present step");
        let mut present = |name: &str, meaning: &str, is_constant: bool, next: Bit| {
            if is_constant {
                return Bit::ONE;
            }
            let flag = s.flag(name, meaning, false);
            s.set(load, flag, next);
            flag
        };
        let step_gives = present("gives", "a piece goes out", course.always_gives, gives);
        let step_moves = present("moves", "the input is used up", course.always_moves, moves);
        let step_ends = present("ends", "the page ends", false, ends);
        let is_fixed = in_sizes.len() == 1;
        let in_sizes = in_sizes
            .iter()
            .map(|&(size, flag)| (size, present(&format!("has_{size}_bits"), "", is_fixed, flag)));
        let in_sizes = in_sizes.collect();
        let takes = s.flag(
            "takes",
            "a page's last piece stays until the page is out, and stands in for padding",
            false,
        );
        s.set(load, takes, moves & !in_tail | ends);

        let bits = width_of(0, course.shift.1 - course.shift.0);
        let mut shift = Bus::default();
        if bits > 0 {
            let bias = s.constant(
                (self.from.widest() / unit) as i64
                    - (self.to.widest() / unit) as i64
                    - course.shift.0,
            );
            let slack = s.subtract(out_size, in_size);
            let slack = s.add_wrapping(slack, bias, bits);
            let next = s.add_wrapping(surplus, slack, bits);
            shift = s.signal("shift", "", bits as usize);
            s.set(load, &shift, next);
        }
        Step { gives: step_gives, takes, moves: step_moves, ends: step_ends, shift, in_sizes }
    }
}

/// Follows one side's pieces. Gives a flag for each size of the present one, its units, and those of the next.
fn follow(
    s: &mut Stage,
    side: &str,
    pieces: &Pieces,
    unit: usize,
    [load, moves, ends]: [Bit; 3],
) -> (Vec<(usize, Bit)>, Value, Value) {
    let mut sizes: Vec<_> = pieces.0.iter().map(|run| run.0).collect();
    sizes.sort_unstable_by(|a, b| b.cmp(a));
    sizes.dedup();
    if let [size] = sizes[..] {
        let units = s.constant((size / unit) as i64);
        return (vec![(size, Bit::ONE)], units, units);
    }
    let mut ahead = pieces.0.clone();
    ahead[0].1 -= 1;
    ahead.push((ahead[0].0, 1));
    let names: Vec<_> = (1..=ahead.len()).map(|run| format!("run_{run}")).collect();
    let runs: Vec<_> = names.iter().zip(&ahead).map(|(name, run)| (&**name, run.1)).collect();
    let step = s.bit(load & (moves | ends));
    let flags = s.runs(&format!("next_{side}"), &runs, step, ends);

    let (mut present, mut next) = (Vec::new(), Vec::new());
    for &size in &sizes {
        let of_size = ahead
            .iter()
            .zip(&flags)
            .filter(|(run, _)| run.0 == size)
            .fold(Logic::from(Bit::ZERO), |any, (_, &flag)| any | flag);
        let (comes, is_first) = (s.bit(of_size), size == pieces.size(0));
        let flag = s.flag(&format!("{side}_has_{size}_bits"), "", is_first);
        s.set(step, flag, if is_first { comes | ends } else { comes & !ends });
        present.push((size, flag));
        next.push((size, comes));
    }
    let mut units = |name: String, flags: &[(usize, Bit)]| {
        let mut chosen = s.constant((flags[0].0 / unit) as i64);
        for &(size, flag) in &flags[1..] {
            let (flag, units) = (s.number(flag), s.constant((size / unit) as i64));
            chosen = s.mux(flag, units, chosen);
        }
        s.named(&name, "", chosen)
    };
    let (size, next_size) =
        (units(format!("{side}_size"), &present), units(format!("next_{side}_size"), &next));
    (present, size, next_size)
}

/// One level of a shifter, whose largest shift comes first. That keeps every level as narrow as it can be.
fn shifted(
    s: &mut Stage,
    window: &Bus,
    select: Bit,
    distance: usize,
    kept: usize,
    level: usize,
) -> Bus {
    let width = kept + distance;
    let chosen = width.min(window.width() - distance);
    let low = s.choose(select, &window.slice(distance, chosen), &window.low(chosen));
    // Only a count that does not take this shift can reach the bits above.
    s.wire(
        &format!("shifted_{level}"),
        "",
        Bus::join([&window.slice(chosen, width - chosen), &low]),
    )
}

fn spelled(pieces: &Pieces) -> String {
    let run = |&(size, count): &(usize, usize)| {
        if count > 1 { format!("{count} x {size}") } else { size.to_string() }
    };
    pieces.0.iter().map(run).collect::<Vec<_>>().join(" + ")
}
