//! The files of the reference modules.

use crate::design::Design;
use crate::interface::WordCore;
use crate::reference;
use crate::text::wrapped;

/// A name and a text for each word core.
pub(crate) fn references(design: &Design, command: &str) -> Vec<(String, String)> {
    let code = design.code();
    let file = |core: WordCore| {
        let name = core.reference();
        let mut header = wrapped(&format!(
            "Module {name}: what {} computes, as plain arithmetic. It is for reading and for checking, \
             and would make poor hardware. `lmecc prove` shows that the core equals it.",
            core.module
        ));
        header.extend([
            String::new(),
            format!("Code         {}", code.family()),
            format!("Fingerprint  {}", code.fingerprint()),
            format!("Made by      {command}"),
            String::new(),
        ]);
        header.extend(wrapped(&code.scheme().guarantee().sentence));
        let header = header.iter().map(|line| format!("// {line}").trim_end().to_owned() + "\n");
        let module = reference::module(code, &design.options().hw, core.way, &name);
        (format!("{name}.v"), header.collect::<String>() + &module)
    };
    design.word_cores().into_iter().flatten().map(file).collect()
}
