//! The files of the reference modules.

use super::sector;
use crate::design::Design;
use crate::interface::WordCore;
use crate::text::wrapped;
use crate::{circuits, reference};

/// A name and a text for each word core, or else for a sector.
pub(crate) fn references(design: &Design, command: &str) -> Vec<(String, String)> {
    let code = design.code();
    let file = |name: &str, summary: &str, notes: Vec<String>, module: String| {
        let mut header = wrapped(&format!("Module {name}: {summary}"));
        header.extend([
            String::new(),
            format!("Code         {}", code.family()),
            format!("Fingerprint  {}", code.fingerprint()),
            format!("Made by      {command}"),
        ]);
        header.extend(notes);
        let header = header.iter().map(|line| format!("// {line}").trim_end().to_owned() + "\n");
        (format!("{name}.v"), header.collect::<String>() + &module)
    };
    let of_word_core = |core: WordCore| {
        let (name, guarantee) = (core.reference(), wrapped(&code.scheme().guarantee().sentence));
        let summary = format!(
            "what {} computes, as plain arithmetic. It is for reading and for checking, \
             and would make poor hardware. `lmecc prove` shows that the core equals it.",
            core.module
        );
        let module = reference::module(code, &design.options().hw, core.way, &name);
        file(&name, &summary, [vec![String::new()], guarantee].concat(), module)
    };
    let of_sector = sector::of(design).map(|(_, bch)| {
        let name = sector::reference(design);
        let summary = "decodes one sector, as in a textbook. It is no hardware: the bench runs it beside the page reader.";
        file(&name, summary, Vec::new(), circuits::reference::sector(code, bch, &name))
    });
    design.word_cores().into_iter().flatten().map(of_word_core).chain(of_sector).collect()
}
