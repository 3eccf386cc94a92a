//! The one kind of memory.

use super::expr::Operand;
use super::module::{Item, Kind, Module};
use crate::interface::Direction::{Input, Output};
use crate::ir::{Bit, Bus};

impl Module {
    /// Places a RAM of `depth` words, and gives what it read last. It is a module of its own, so that a
    /// user may put a macro in its place.
    pub fn ram(
        &mut self,
        label: &str,
        depth: usize,
        (write, write_address, data): (Bit, &Bus, &Bus),
        (read, read_address): (Bit, &Bus),
    ) -> Bus {
        let purpose = format!(
            "a memory of {depth} words of {} bits. Any other with one port to write and one to read may take its place",
            data.width()
        );
        let mut ram = self.helper(&format!("{label}_ram"), &purpose);
        let words = self.signal(&format!("{label}_read_data"), "", data.width());
        let ports = [
            (Input, "write", "the next edge stores write_data", write.into()),
            (Input, "write_address", "", write_address.clone()),
            (Input, "write_data", "", data.clone()),
            (Input, "read", "the next edge loads read_data", read.into()),
            (Input, "read_address", "", read_address.clone()),
            (Output, "read_data", "holds until the next read", words.clone()),
        ];
        let inside = ports.each_ref().map(|it| ram.add_port(it.0, it.1, it.2, it.3.width()));
        ram.signal_of(&inside[5]).kind = Kind::Register;
        ram.add_item(Item::Memory(depth, inside));
        self.place(&ram.finish(), &format!("{label}_memory"), &ports.map(|it| (it.1, it.3)));
        let collides = write & read & write_address.is(read_address);
        self.assert(!collides, format!("no word of {label} is read at the edge that writes it"));
        words
    }

    /// The bits of all the RAMs in it.
    pub fn ram_bits(&self) -> usize {
        let bits = |(_, item): &(usize, Item)| match item {
            Item::Memory(depth, pins) => depth * pins[2].width(),
            Item::Instance { module, .. } => module.ram_bits(),
            _ => 0,
        };
        self.items.iter().map(bits).sum()
    }
}
