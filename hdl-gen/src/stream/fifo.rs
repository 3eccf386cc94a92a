//! A queue in a memory.

use lmecc_model::stream::Part;

use super::chain::Chain;
use super::stage::Flow;
use crate::ir::{Bit, Bus};
use crate::module::Module;

impl Chain<'_> {
    /// The module of a memory, which a user may replace with one of their own.
    pub fn ram(&mut self, label: &str, width: usize, depth: usize) -> Module {
        self.ram_bits += width * depth;
        self.context.ram(&format!("{}_{label}", self.top.name), width, depth)
    }

    /// A queue of `depth` beats in a memory. No ready signal passes through it.
    pub fn fifo(&mut self, label: &str, depth: usize) {
        let mut s = self.queue(label, &format!("a queue of {depth} beats"));
        let (in_valid, in_ready, names) = (s.in_valid, s.in_ready, s.others(&[]));
        let payload = Bus::join(&names.iter().map(|name| s.input(name)).collect::<Vec<_>>());
        let memory = self.ram(label, payload.width(), depth);

        let held = s.register("held", "beats in the memory", (0, depth as i64), 0);
        let (room, holds_any) = (s.room(Flow::Elastic), s.flag("holds_any", "", false));
        let (push, pop) =
            (s.when("push", "", in_valid & in_ready), s.when("pop", "", room & holds_any));
        let (more, fewer) = (s.plus(held, 1), s.plus(held, -1));
        let changed = s.choose(push, &more, &fewer);
        s.set(push & !pop | pop & !push, held, changed);
        let (nearly_empty, nearly_full) = (s.is(held, 1), s.is(held, depth as i64 - 1));
        let (nearly_empty, nearly_full) = (s.bit(nearly_empty), s.bit(nearly_full));
        s.set(Bit::ONE, holds_any, push | holds_any & !(pop & nearly_empty));
        let will_be_ready = s.bit(pop | in_ready & !(push & nearly_full));
        s.reset_to(in_ready, 1);
        s.set(Bit::ONE, in_ready, will_be_ready);
        if s.is_early {
            s.give("in_ready_next", will_be_ready);
        }
        s.offer(room, holds_any);

        let (newest, oldest) = (s.pointer("newest", depth, push), s.pointer("oldest", depth, pop));
        let beat = s.place_ram(&memory, "memory", (push, newest, payload), (pop, oldest));
        let mut left = beat.width();
        for name in names {
            let port = s.same_output(name);
            left -= port.width();
            s.drive(&port, beat.slice(left, port.width()));
        }
        self.modules.push(memory);
        self.add(s, [Part::Fifo(depth)]);
    }
}
