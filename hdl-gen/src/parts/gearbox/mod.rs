//! A change of width, from any pieces to any others.
//!
//! Where a piece out is a whole number of pieces in, they are only gathered. Otherwise all sizes are
//! whole numbers of a unit. The next piece out then lies in a window of the piece on the input and the
//! few units before it, so one shifter finds it.

mod schedule;

use lmecc_model::stream::{Part, Pieces};

use self::schedule::Schedule;
use super::chain::{Chain, Ends, Flow};
use crate::ir::{Bit, Bus, cost};
use crate::rtl::{Expr, Module, Operand};

/// All sizes are in bits. A short piece sits at the top of `data`.
pub(crate) struct Gearbox {
    pub label: &'static str,
    /// What it makes, as in "bytes into words".
    pub cuts: &'static str,
    pub from: Pieces,
    pub to: Pieces,
    /// A page. Bits past it are dropped from the last piece in.
    pub total: usize,
    /// What fills the last piece out, over and over.
    pub padding: Bus,
    pub flow: Flow,
}

impl Chain {
    /// Cuts `data` anew. The other fields that come with a piece out are those of the last piece that it needed.
    pub fn gearbox(&mut self, gearbox: &Gearbox) {
        let Gearbox { label, from, to, total, padding, flow, .. } = gearbox;
        self.rewire("the first bit on top", |data| data.top(from.widest()));
        if let ([(narrow, _)], [(wide, _)]) = (&from.0[..], &to.0[..])
            && wide % narrow == 0
            && total % narrow == 0
        {
            let missing = (total.next_multiple_of(*wide) - total) / narrow;
            self.trailer(&format!("{label}_padding"), missing, padding);
            if wide > narrow {
                self.gather(label, wide / narrow, *flow);
            }
            return;
        }
        let schedule = Schedule::new(from, to, *total, false);
        if from != to || schedule.padding_bits > 0 {
            self.shifter(gearbox, &schedule);
        }
    }

    /// The same between two even sizes, for a page of whole pieces out that may each take so many clocks.
    /// The shifter then finds each in parts, and is that much narrower.
    pub fn folded_gearbox(&mut self, gearbox: &Gearbox, clocks: usize) {
        let (beat, whole) = (gearbox.from.widest(), gearbox.to.widest());
        let unit = num_integer::gcd(beat, whole);
        let part = (whole / unit).div_ceil(clocks) * unit;
        if unit == beat || part == whole || part > beat {
            return self.gearbox(gearbox);
        }
        // The short part comes first and sits at the bottom, so it needs no shift that the others do not.
        let count = whole.div_ceil(part);
        let to = Pieces::cutting(&[(whole - (count - 1) * part, part), ((count - 1) * part, part)]);
        let (from, padding) = (gearbox.from.clone(), gearbox.padding.clone());
        let parts = Gearbox { label: "parts", from, to, padding, flow: Flow::Lockstep, ..*gearbox };
        self.shifter(&parts, &Schedule::new(&parts.from, &parts.to, parts.total, true));
        self.gather(gearbox.label, count, gearbox.flow);
        self.rewire("the first bit on top", |data| data.low(whole));
    }

    fn shifter(&mut self, gearbox: &Gearbox, schedule: &Schedule) {
        let Gearbox { label, from, to, total, flow, .. } = gearbox;
        if matches!(self.timing.last(), Some(Part::Lockstep(_))) {
            self.hold(&format!("{label}_source"));
        }
        // A LUT is a choice of two, and a select reaches every bit.
        let levels_a_stage =
            self.period.saturating_sub(cost::REGISTER_DELAY) / (2 * cost::LUT_DELAY);
        let has_two_stages = schedule.shift_bits() > levels_a_stage.max(2) as usize;
        let part = Part::Gearbox(*total, from.clone(), to.clone());
        let timing = match has_two_stages {
            true => vec![part.lockstep(), flow.of(Part::Stages(1))],
            false => vec![flow.of(part)],
        };
        let purpose = format!(
            "cuts {}, from {} bits to {}. A page is {total} bits. A piece on the input is used where it \
             stands, so it must not change until it is taken",
            gearbox.cuts,
            spelled(from),
            spelled(to)
        );
        self.part(label, &purpose, timing, |m, io| gearbox.shift(m, io, schedule, has_two_stages));
    }
}

impl Gearbox {
    fn shift(
        &self,
        m: &mut Module,
        io: &mut Ends,
        schedule: &Schedule,
        has_two_stages: bool,
    ) -> Expr {
        let (room, load) = (io.room(m, self.flow), m.line("load", ""));
        let step = schedule.follow(m, load);
        let may_step = m.condition("may_step", "", room | !step.gives);
        let steps = m.condition("step", "", io.input.valid & may_step);
        let is_primed = m.flag("primed", "the first step is loaded", false);
        m.set(is_primed, true);
        m.drive(load, steps | !is_primed);

        m.section("The newest bits, shifted down to the next piece out");
        let (unit, width, mut window) = (schedule.unit, self.to.widest(), io.input["data"].clone());
        if width > unit {
            let held = m.signal("held", "the end of what was taken before", width - unit);
            window = Bus::join([&held, &window]);
            let after =
                |size: usize| Expr::from(window.slice(self.from.widest() - size, held.width()));
            let others = step.in_sizes[1..].iter();
            let next =
                others.fold(after(step.in_sizes[0].0), |rest, it| it.1.choose(after(it.0), rest));
            m.set_if(steps & step.moves, held, next);
        }
        let (least, most) = schedule.shifts;
        window = match least * unit as i64 {
            below @ ..0 => window.padded(window.width() + below.unsigned_abs() as usize),
            above => window.top(window.width() - above as usize),
        };
        window = window.low(width + (most - least) as usize * unit);

        // The largest shift comes first, which keeps every level as narrow as it can be.
        let (mut shift, mut ends) = (step.shift, step.ends);
        let cut_below = has_two_stages.then_some(shift.width() / 2);
        for level in (0..shift.width()).rev() {
            window = shifted(m, &window, shift.bit(level), unit << level, width - unit, level);
            if cut_below == Some(level) {
                window = m.delayed("shifted", 1, room, window);
                shift = m.delayed("shift", 1, room, shift.low(level));
                ends = m.delayed("ends", 1, room, ends.into()).bit(0);
            }
        }
        let (data, last) =
            (io.give(m, "data", "the first bit on top", width), io.give_same(m, "last"));
        let padded =
            width - self.to.size(self.to.needed_for(self.total) - 1) + schedule.padding_bits;
        m.when(room, |m| {
            m.set(&data, window);
            if schedule.padding_bits > 0 {
                m.set_if(ends, data.low(padded), self.padding.repeated(padded));
            }
            m.set(last, ends);
        });
        io.carry(m, &[], 1 + u32::from(has_two_stages), room);
        let offered = m.later(
            "holds",
            "the first stage does",
            has_two_stages.into(),
            room,
            io.input.valid & step.gives,
        );
        io.offer(m, room, offered);
        io.starts_ready = false;
        step.takes & may_step
    }
}

/// One level of the shifter.
fn shifted(
    m: &mut Module,
    window: &Bus,
    select: Bit,
    distance: usize,
    kept: usize,
    level: usize,
) -> Bus {
    let width = kept + distance;
    let chosen = width.min(window.width() - distance);
    let low = m.wires(select.choose(window.slice(distance, chosen), window.low(chosen)));
    // Only a count that does not take this shift can reach the bits above.
    m.wire(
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
