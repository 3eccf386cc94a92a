//! The one kind of memory, and the pointers that go round it.

use super::definition::Module;
use crate::interface::Direction;
use crate::ir::{Bit, Bus};
use crate::text::count_bits;

impl Module {
    /// Fills an empty module with `depth` words, a port to write them and a port to read them.
    pub fn ram(&mut self, width: usize, depth: usize) {
        let mut input =
            |name, width, meaning| self.add_port(Direction::Input, name, width, meaning);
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
        let read_data =
            self.add_port(Direction::Output, "read_data", width, "holds until the next read");
        self.memory(depth, write, (read, read_address, read_data));
    }

    /// Places such a module, and gives what it read last.
    pub fn place_ram(
        &mut self,
        ram: &Self,
        name: &str,
        (write, write_address, write_data): (Bit, Bus, Bus),
        (read, read_address): (Bit, Bus),
    ) -> Bus {
        let pins = [
            ("write", write.into()),
            ("write_address", write_address),
            ("write_data", write_data),
            ("read", read.into()),
            ("read_address", read_address),
        ];
        self.place(ram, name, &pins)("read_data")
    }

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
