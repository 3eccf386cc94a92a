//! The one kind of memory, and a queue built on it.

use lmecc_model::stream::Part;

use super::chain::Chain;
use super::stage::Flow;
use crate::interface::Direction;
use crate::ir::{Bit, Bus};
use crate::module::Module;
use crate::text::count_bits;

/// Fills an empty module with `depth` words, a port to write them and a port to read them.
fn ram(m: &mut Module, width: usize, depth: usize) {
    let mut input = |name, width, meaning| m.add_port(Direction::Input, name, width, meaning);
    let address_bits = count_bits(depth - 1);
    let write = (
        input("write", 1, "the next edge stores write_data").bit(0),
        input("write_address", address_bits, ""),
        input("write_data", width, ""),
    );
    let (read, read_address) = (
        input("read", 1, "the next edge loads read_data").bit(0),
        input("read_address", address_bits, ""),
    );
    let read_data = m.add_port(Direction::Output, "read_data", width, "holds until the next read");
    m.memory(depth, write, (read, read_address, read_data));
}

impl Module {
    /// An address that goes round a memory of `depth` words, one further at each `step`.
    pub fn pointer(&mut self, name: &str, depth: usize, step: Bit) -> Bus {
        let pointer = self.register(name, "", (0, depth as i64 - 1), 0);
        let (now, mut next) =
            (self.joined(&[pointer], count_bits(depth - 1)), self.plus(pointer, 1));
        if depth < 1 << now.width() {
            let at_end = self.same(&now, &Bus::constant(depth as u64 - 1, now.width()));
            next = self.gated(!at_end, &next);
        }
        self.set(step, &now, next);
        now
    }
}

impl Chain<'_> {
    /// The module of a memory, which a user may replace with one of their own.
    pub fn ram(&mut self, label: &str, width: usize, depth: usize) -> Module {
        let purpose = format!(
            "a memory of {depth} words of {width} bits. Any other with one port to write and one to read may take its place"
        );
        let mut module = self.helper(&format!("{label}_ram"), &purpose);
        ram(&mut module, width, depth);
        self.ram_bits += width * depth;
        module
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
        let pins = [
            ("write", push.into()),
            ("write_address", newest),
            ("write_data", payload),
            ("read", pop.into()),
            ("read_address", oldest),
        ];
        let beat = s.place(&memory, "memory", &pins)("read_data");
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
