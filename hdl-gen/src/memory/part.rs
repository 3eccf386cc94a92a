//! One part of the controller, while its module is built. A port appears when its net is first used.

use std::ops::{Deref, DerefMut};

use super::nets::Plan;
use crate::interface::Direction;
use crate::ir::{Bit, Bus, Wires};
use crate::module::Module;

pub(super) struct Part<'a> {
    pub plan: &'a Plan<'a>,
    pub label: &'static str,
    pub module: Module,
    /// The modules that it has instances of.
    pub inner: Vec<Module>,
    pub ram_bits: usize,
}

/// The far end of a queue.
pub(super) struct Queue {
    pub valid: Bit,
    pub oldest: Bus,
    /// Where the next entry is written, and where the next one is read.
    pub pointers: [Bus; 2],
}

impl Deref for Part<'_> {
    type Target = Module;

    fn deref(&self) -> &Module {
        &self.module
    }
}

impl DerefMut for Part<'_> {
    fn deref_mut(&mut self) -> &mut Module {
        &mut self.module
    }
}

impl<'a> Part<'a> {
    pub fn new(plan: &'a Plan<'a>, label: &'static str, purpose: &str) -> Self {
        let module = plan.context.part(format!("{}_{label}", plan.name), purpose);
        Self { plan, label, module, inner: Vec::new(), ram_bits: 0 }
    }

    /// A net that another part drives.
    pub fn take(&mut self, net: &str) -> Bus {
        self.connect(net, Direction::Input)
    }

    /// The same for nets of one bit.
    pub fn take_bits<const N: usize>(&mut self, nets: [&str; N]) -> [Bit; N] {
        nets.map(|net| self.take(net).bit(0))
    }

    /// A net that this part drives.
    pub fn own(&mut self, net: &str) -> Bus {
        self.connect(net, Direction::Output)
    }

    /// Drives a net with logic.
    pub fn offer(&mut self, net: &str, value: impl Wires) {
        let port = self.own(net);
        self.drive(port, value);
    }

    /// A net that is a register of one bit here, and what reset makes of it.
    pub fn own_flag(&mut self, net: &str, at_reset: bool) -> Bit {
        let flag = self.own(net).bit(0);
        self.reset_to(flag, at_reset.into());
        flag
    }

    /// Drives a net with `condition`, a clock later.
    pub fn pulse(&mut self, net: &str, condition: impl Wires) -> Bit {
        let flag = self.own_flag(net, false);
        self.next(flag, condition);
        flag
    }

    /// Loads a register at every edge.
    pub fn next(&mut self, register: impl Wires, value: impl Wires) {
        self.set(Bit::ONE, register, value);
    }

    /// `condition` after so many clocks. Reset drops it on the way.
    pub fn later(&mut self, name: &str, meaning: &str, clocks: u32, condition: impl Wires) -> Bit {
        let now = self.bit(condition);
        if clocks == 0 {
            return now;
        }
        let line = self.signal(name, meaning, clocks as usize);
        self.reset_to(&line, 0);
        self.next(&line, Bus::join([&line.low(line.width() - 1), &now.into()]));
        line.top(1).bit(0)
    }

    /// Whether a byte's address is past the end of the array.
    pub fn is_outside(&mut self, address: &Bus) -> Bit {
        let (plan, words) = (self.plan, self.plan.format.words());
        let above = address.top(32 - plan.byte_bits() - plan.word_bits);
        let is_far = self.any_set(&above);
        if words.is_power_of_two() {
            return is_far;
        }
        let word = self.number(address.slice(plan.byte_bits(), plan.word_bits));
        let end = self.constant(words as i64);
        let is_inside = self.less(word, end);
        let is_inside = self.bit(is_inside);
        self.bit(is_far | !is_inside)
    }

    /// A queue in a RAM, whose oldest entry is on offer two edges after its push. It has no flag for
    /// being full: whoever pushes must keep fewer than `depth` entries in it.
    pub fn queue(&mut self, name: &str, depth: usize, push: Bit, entry: Bus, pop: Bit) -> Queue {
        let ram =
            self.plan.context.ram(&format!("{}_{name}", self.plan.name), entry.width(), depth);
        self.ram_bits += entry.width() * depth;
        let valid = self.flag(&format!("{name}_valid"), "an entry is on offer", false);
        let fetch = self.signal(&format!("{name}_fetch"), "the next edge fetches one", 1).bit(0);
        let newest = self.pointer(&format!("{name}_newest"), depth, push);
        let oldest = self.pointer(&format!("{name}_oldest"), depth, fetch);
        let is_empty = self.same(&newest, &oldest);
        self.drive(fetch, !is_empty & (pop | !valid));
        self.next(valid, !is_empty | valid & !pop);
        let pointers = [newest.clone(), oldest.clone()];
        let oldest = self.place_ram(&ram, name, (push, newest, entry), (fetch, oldest));
        self.inner.push(ram);
        Queue { valid, oldest, pointers }
    }

    /// Puts its ports in the order of the nets.
    pub fn sort_ports(&mut self) {
        let Module { ports, signals, .. } = &mut self.module;
        ports.sort_by_key(|id| self.plan.nets.iter().position(|net| net.name == signals[id].name));
    }

    fn connect(&mut self, name: &str, direction: Direction) -> Bus {
        let net = self.plan.nets.iter().find(|net| net.name == name);
        let net = net.unwrap_or_else(|| panic!("there is no net {name}"));
        self.find_port(name)
            .unwrap_or_else(|| self.add_port(direction, name, net.width, &net.meaning))
    }
}
