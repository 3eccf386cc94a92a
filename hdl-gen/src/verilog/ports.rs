//! The port list of a module, in aligned columns.

use super::range;
use crate::Port;

/// A port as it is declared.
pub(crate) struct Declaration {
    pub port: Port,
    pub is_register: bool,
    pub range: String,
}

impl Declaration {
    pub fn wire(port: Port) -> Self {
        Self { range: range(port.width), port, is_register: false }
    }

    pub fn register(port: Port) -> Self {
        Self { is_register: true, ..Self::wire(port) }
    }

    /// With a range even if it has one bit, so that it can be indexed.
    pub fn vector(self) -> Self {
        Self { range: format!("[{}:0] ", self.port.width - 1), ..self }
    }
}

pub(crate) fn declare(ports: &[Declaration]) -> Vec<String> {
    let ranges = ports.iter().map(|declared| declared.range.len()).max().unwrap_or(0);
    let names = 1 + ports.iter().map(|declared| declared.port.name.len()).max().unwrap_or(0);
    let line = |(at, Declaration { port, is_register, range }): (usize, &Declaration)| {
        let (direction, kind) =
            (port.direction.keyword(), if *is_register { "reg" } else { "wire" });
        let name = format!("{}{}", port.name, if at + 1 < ports.len() { "," } else { "" });
        format!("{direction:6} {kind:4} {range:ranges$}{name:names$}  // {}", port.meaning)
    };
    ports.iter().enumerate().map(line).collect()
}
