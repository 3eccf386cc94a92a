//! The queue in a RAM.

use crate::ir::{Bit, Bus, Value};
use crate::rtl::{Module, Operand, Stream};
use crate::text::count_bits;

/// The far end of a queue.
pub(crate) struct Fifo {
    pub out: Stream<Bus>,
    /// The entries in the RAM, but for one that the last edge pushed. The one on offer has left it.
    pub level: Value,
    /// A register: the next edge may push an entry.
    pub has_room: Bit,
}

impl Module {
    /// A queue of `depth` entries, at least two. An entry is on offer two edges after its push.
    pub fn fifo(&mut self, name: &str, depth: usize, push: Bit, entry: &Bus, ready: Bit) -> Fifo {
        self.queue(name, depth, (push, false), entry, ready)
    }

    /// The same for a push that comes too late in its clock to reach the RAM. The next free place is
    /// written in every clock, and a push only keeps what was written.
    pub fn fifo_for_late_pushes(
        &mut self,
        name: &str,
        depth: usize,
        push: Bit,
        entry: &Bus,
        ready: Bit,
    ) -> Fifo {
        assert!(depth.is_power_of_two(), "the pointer of {name} wraps by itself");
        self.queue(name, depth, (push, true), entry, ready)
    }

    fn queue(
        &mut self,
        name: &str,
        depth: usize,
        (push, is_late): (Bit, bool),
        entry: &Bus,
        ready: Bit,
    ) -> Fifo {
        let named = |suffix: &str| format!("{name}_{suffix}");
        // A push often comes late in its clock, so it is counted in the next.
        let pushed = self.flag(&named("pushed"), "the last edge pushed an entry", false);
        let level = self.register(
            &named("level"),
            "entries in the RAM, but for that",
            (0, depth as i64),
            0,
        );
        let holds = |entries: usize| level.is(pushed.choose(entries as i64 - 1, entries));
        let holds_any = self.flag(&named("holds_any"), "", false);
        let has_room = self.flag(&named("has_room"), "", true);
        let valid = self.flag(&named("valid"), "an entry is on offer", false);
        let fetch = self.condition(&named("fetch"), "", holds_any & (ready | !valid));
        self.set(pushed, push);
        self.set_if(pushed ^ fetch, level, level + pushed.choose(1, -1));
        self.set(holds_any, push | holds_any & !(fetch & holds(1)));
        self.set(has_room, fetch | has_room & !(push & holds(depth - 1)));
        self.set(valid, holds_any | valid & !ready);
        self.assert(has_room | !push, format!("{name} does not overflow"));

        let (writes, newest) = if is_late {
            let last = self.signal(
                &named("last"),
                "the place that the last edge wrote",
                count_bits(depth - 1),
            );
            let newest = self.wire(&named("newest"), "", (&last + pushed).wrapped(last.width()));
            self.reset_to(&last, 0);
            self.set(&last, &newest);
            (has_room, newest)
        } else {
            (push, self.pointer(&named("newest"), depth, push))
        };
        let oldest = self.pointer(&named("oldest"), depth, fetch);
        let payload = self.ram(name, depth, (writes, &newest, entry), (fetch, &oldest));
        Fifo { out: Stream { valid, ready, payload }, level, has_room }
    }
}
