//! Wires with a layout: records of named fields, and arrays of equal elements.

use std::ops::Index;

use super::expr::{Expr, Operand};
use crate::ir::{Bit, Bus};

/// Named fields. Side by side, the first is on top.
#[derive(Clone, Default)]
pub(crate) struct Record {
    /// What an error calls it.
    pub name: String,
    pub fields: Vec<Field>,
}

#[derive(Clone)]
pub(crate) struct Field {
    pub name: String,
    pub meaning: String,
    pub wires: Bus,
}

/// Elements of one width. Side by side, the first is lowest.
#[derive(Clone)]
pub(crate) struct Array(pub Vec<Bus>);

impl Record {
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), fields: Vec::new() }
    }

    pub fn find(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.name == name)
    }

    #[track_caller]
    pub fn field(&self, name: &str) -> &Field {
        let Some(field) = self.find(name) else { panic!("{} has no field {name}", self.name) };
        field
    }

    /// A field that must be of this width.
    #[track_caller]
    pub fn sized(&self, name: &str, width: usize) -> Bus {
        let own = self[name].width();
        assert!(own == width, "{} has {own} bits of {name}, where {width} are needed", self.name);
        self[name].clone()
    }

    /// A field of one bit.
    #[track_caller]
    pub fn flag(&self, name: &str) -> Bit {
        self.sized(name, 1).bit(0)
    }

    /// Adds a field, in place of any of its name.
    pub fn put(&mut self, name: &str, meaning: &str, wires: impl Into<Bus>) {
        self.remove(name);
        self.fields.push(Field { name: name.into(), meaning: meaning.into(), wires: wires.into() });
    }

    pub fn remove(&mut self, name: &str) {
        self.fields.retain(|field| field.name != name);
    }

    /// Its fields side by side.
    pub fn packed(&self) -> Bus {
        Bus::join(self.fields.iter().map(|field| &field.wires))
    }

    /// The same layout on other wires.
    pub fn unpack(&self, packed: &Bus) -> Self {
        let (mut record, mut left) = (self.clone(), packed.width());
        for Field { wires, .. } in &mut record.fields {
            left -= wires.width();
            *wires = packed.slice(left, wires.width());
        }
        assert_eq!(left, 0, "{} is narrower than its wires", self.name);
        record
    }
}

impl Index<&str> for Record {
    type Output = Bus;

    #[track_caller]
    fn index(&self, name: &str) -> &Bus {
        &self.field(name).wires
    }
}

impl Array {
    pub fn of(packed: &Bus, element_bits: usize) -> Self {
        Self(packed.0.chunks(element_bits).map(|bits| Bus(bits.to_vec())).collect())
    }

    pub fn packed(&self) -> Bus {
        Bus::join(self.0.iter().rev())
    }

    /// The element that `index` numbers. Past the end, it is any of them.
    pub fn at(&self, index: &Bus) -> Expr {
        let mut choices: Vec<_> = self.0.iter().map(Expr::from).collect();
        for &is_odd in &index.0 {
            let choose = |pair: &[Expr]| match pair {
                [even, odd] => is_odd.choose(odd.clone(), even.clone()),
                _ => pair[0].clone(),
            };
            choices = choices.chunks(2).map(choose).collect();
        }
        choices.swap_remove(0)
    }
}

impl Index<usize> for Array {
    type Output = Bus;

    fn index(&self, at: usize) -> &Bus {
        &self.0[at]
    }
}
