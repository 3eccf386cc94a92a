//! The properties as SystemVerilog assertions, for users to bind in their own tools.

use serde_json::json;

use super::claims::{self, Claims};
use crate::design::Design;
use crate::interface::{Direction, Way, WordCore};
use crate::reference;
use crate::text::render;

/// How the file starts, by which a later run knows it.
pub const ASSERTIONS_MARK: &str = "// SystemVerilog assertions from lmecc prove";

/// One file: a checker for each word core, all that they instantiate, and their `bind` statements.
/// It has no `timescale` directive. A design without word cores has none.
pub fn assertions(design: &Design) -> Option<String> {
    let (code, hw, cores) = (design.code(), &design.options().hw, design.word_cores()?);
    let checker = |core: &WordCore| {
        let port_list = |direction| core.word_ports(direction).collect::<Vec<_>>();
        let values = json!({
            "name": hw.name(), "macro": hw.name().to_uppercase(), "sizes": claims::sizes(code),
            "core": core, "taken": port_list(Direction::Input), "results": port_list(Direction::Output),
            "claims": Claims::of(design, core), "skid": hw.skid(), "user_bits": hw.user_bits(),
            "reset": { "asserted": hw.reset().condition(), "events": hw.reset().events() },
        });
        render(include_str!("../../templates/properties/checker.sv.tera"), &values)
    };
    let values = json!({
        "mark": ASSERTIONS_MARK, "name": hw.name(), "macro": hw.name().to_uppercase(),
        "command": format!("lmecc prove {}", design.options().flags().join(" ")),
        "sizes": claims::sizes(code), "fingerprint": code.fingerprint(), "cores": cores,
        "checkers": cores.iter().map(checker).collect::<String>(),
        "helpers": claims::helpers(design), "encoder": reference::module(code, hw, Way::Encode, &format!("{}_reference_enc", hw.name())),
    });
    Some(render(include_str!("../../templates/properties/assertions.sv.tera"), &values))
}
