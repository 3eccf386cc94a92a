//! The properties as SystemVerilog assertions, for users to bind in their own tools.

use lmecc_model::Result;
use serde_json::json;

use super::claims::{self, Claims};
use crate::design::Design;
use crate::interface::{Direction, WordCore};
use crate::options::Options;
use crate::text::render;

/// How the file starts, by which a later run knows it.
pub const ASSERTIONS_MARK: &str = "// SystemVerilog assertions from lmecc prove";

/// One file: a checker for each word core, all that they instantiate, and their `bind` statements.
pub fn assertions(design: &Design) -> Result<String> {
    let (code, hw) = (design.code(), &design.options().hw);
    let Some(cores) = design.word_cores() else {
        lmecc_model::refuse!(
            "the assertions are about word cores, and this design has none; drop --sva"
        );
    };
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
        "helpers": claims::helpers(design), "encoder": reference_encoder(design)?,
    });
    Ok(hw.directive()
        + &render(include_str!("../../templates/properties/assertions.sv.tera"), &values))
}

/// A fresh combinational encoder, without its data sheet.
fn reference_encoder(design: &Design) -> Result<String> {
    let mut options = Options { code: design.options().code.clone(), ..Options::default() };
    options.hw.stages = Some(0);
    let fresh = Design::generate(&options)?;
    let opening = format!("\nmodule {} (", fresh.cores()[0].module);
    let sources = fresh.sources();
    let body = sources.iter().find_map(|(_, text)| Some(text.split_once(&opening)?.1));
    let name = design.options().hw.name();
    Ok(format!("module {name}_reference_enc ({}", body.expect("a design defines its encoder")))
}
