//! Streams: a payload under a handshake.

use std::ops::Deref;

use super::expr::Expr;
use super::module::Module;
use super::record::Record;
use crate::ir::Bit;

/// A beat moves at an edge at which `valid` and `ready` are both set. Until then it holds.
///
/// Where the payload is a type of its own, a wrong join does not compile.
#[derive(Clone)]
pub(crate) struct Stream<T = Record> {
    pub valid: Bit,
    pub ready: Bit,
    pub payload: T,
}

impl<T> Stream<T> {
    /// A beat moves at the next edge.
    pub fn moves(&self) -> Expr {
        self.valid & self.ready
    }
}

impl<T> Deref for Stream<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.payload
    }
}

impl Module {
    /// Declares the handshake of a payload.
    pub fn stream<T>(&mut self, name: &str, payload: T) -> Stream<T> {
        let valid = self.line(&format!("{name}_valid"), "a beat is on offer");
        Stream {
            valid,
            ready: self.line(&format!("{name}_ready"), "the next edge takes it"),
            payload,
        }
    }

    /// Drives a stream from another that has the same fields.
    #[track_caller]
    pub fn connect(&mut self, from: &Stream, to: &Stream) {
        let layout = |stream: &Stream| {
            let fields =
                stream.fields.iter().map(|it| format!("{}[{}]", it.name, it.wires.width()));
            let mut fields: Vec<_> = fields.collect();
            fields.sort_unstable();
            fields.join(", ")
        };
        let (given, taken) = (layout(from), layout(to));
        assert!(given == taken, "{} gives {given}, but {} takes {taken}", from.name, to.name);
        self.drive(to.valid, from.valid);
        self.drive(from.ready, to.ready);
        to.fields.iter().for_each(|field| self.drive(&field.wires, &from[&field.name]));
    }
}
