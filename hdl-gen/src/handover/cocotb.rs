//! A cocotb test of every core, with the Python package as its scoreboard.

use serde_json::{Value, json};

use super::bench::PATIENCE;
use crate::design::Design;
use crate::options::{HwOptions, Options};
use crate::text::render;

/// Its name and contents.
pub(super) fn file(design: &Design, command: &str) -> (String, String) {
    let Options { code, page, hw, .. } = design.options();
    let HwOptions { memory_bytes, memory_words, seal, .. } = *hw;
    let of_array = HwOptions { memory_bytes, memory_words, seal, ..HwOptions::default() };
    let stored =
        Options { code: code.clone(), page: page.clone(), hw: of_array, ..Options::default() };
    let keyword = |(key, value): (String, Value)| match value {
        Value::Bool(on) => {
            format!("{}={}", key.replace('-', "_"), if on { "True" } else { "False" })
        }
        // Numbers, lists and texts are spelled alike in JSON and Python.
        other => format!("{}={other}", key.replace('-', "_")),
    };
    let page_cores = design.page_cores().into_iter().flatten();
    let latencies = page_cores.filter_map(|core| Some(design.pace(&core)?.latency));
    let values = json!({
        "name": hw.name(),
        "command": command,
        "manifest": design.manifest(),
        // That of a memory also names its map, which a `Code` knows nothing of.
        "fingerprint": design.page().map_or_else(|| design.code().fingerprint(), |it| it.fingerprint()),
        "keywords": stored.to_map().into_iter().map(keyword).collect::<Vec<_>>(),
        "cores": design.cores(),
        "memory": super::memory::cocotb(design, command),
        "has_words": design.word_cores().is_some(),
        "has_pages": design.page().is_some(),
        "has_word_ports": design.cores().iter().any(|core| core.width_of("word_valid") > 0),
        "nand": design.page().and_then(|format| format.nand()),
        "scrambles": design.page().is_some_and(|page| page.scrambles()),
        "scrub": hw.scrub(),
        "user_bits": hw.user_bits(),
        "patience": PATIENCE + latencies.sum::<usize>(),
        "reset_port": hw.reset().port(),
        "reset_level": u8::from(!hw.reset().is_low()),
    });
    (
        format!("test_{}.py", hw.name()),
        render(include_str!("../../templates/cocotb.py.tera"), &values),
    )
}
