//! The data sheet of a design.

use std::rc::Rc;

use lmecc_model::Pipeline;
use serde_json::json;

use super::{block_diagram, sector};
use crate::design::Design;
use crate::interface::{Core, Port, Role};
use crate::options::HwOptions;
use crate::rtl::Module;
use crate::text::{range, render};

/// A deeper core is drawn at this latency, which shows the same handshake and fits a page.
const DEEPEST_DRAWN: u32 = 12;

pub(super) fn text(design: &Design, modules: &[Rc<Module>], command: &str) -> String {
    let (code, hw) = (design.code(), &design.options().hw);
    let section = |core: Core| {
        let (latency, page_core) = (
            design.latency(core.role),
            design.page_cores().into_iter().flatten().find(|page| page.core == core),
        );
        let is_drawn = page_core.is_some() && sector::of(design).is_some();
        let module = modules.iter().find(|it| is_drawn && it.name == core.module);
        let pace = page_core.and_then(|page| design.pace(&page));
        let drawn = latency.map(|latency| latency.min(DEEPEST_DRAWN));
        json!({
            "kind": match core.role {
                Role::Word(_) => "word",
                Role::Page(_) => "page",
                Role::Memory => "memory",
            },
            "latency": latency.map(|cycles| cycles as usize).or(pace.map(|pace| pace.latency)),
            "clocks_a_page": pace.map(|pace| pace.clocks_a_page),
            "instance": instance(&core),
            "drawn_latency": drawn,
            "diagram": drawn.map(|latency| timing_diagram(latency as usize, hw)),
            "blocks": module.map(|module| block_diagram::of(module)),
            "core": core,
        })
    };
    let values = json!({
        "name": hw.name(),
        "command": command,
        "manifest": design.manifest(),
        "data_levels": code.data_levels(),
        "rate": format!("{:.3}", code.rate()),
        "guarantee": code.scheme().guarantee().sentence,
        "stored_levels": code.stored_levels_sentence(),
        "warnings": design.warnings(),
        "memories": memories(design),
        "memory": super::memory::sheet(design, command),
        "nand": design.page().and_then(|format| format.nand()),
        "sector": sector::sheet(design),
        "cocotb": hw.cocotb == Some(true),
        "c_model": hw.c_model == Some(true),
        "sections": design.cores().into_iter().map(section).collect::<Vec<_>>(),
    });
    render(include_str!("../../templates/data_sheet.md.tera"), &values)
}

/// The modules that hold nothing but a RAM.
fn memories(design: &Design) -> Vec<&str> {
    let modules = design.manifest().files.iter().filter_map(|file| file.strip_suffix(".v"));
    modules.filter(|module| module.ends_with("_ram")).collect()
}

fn instance(core: &Core) -> String {
    let widest = core.ports.iter().map(|port| port.name.len()).max().unwrap_or(0);
    let connect = |(at, port): (usize, &Port)| {
        let net = format!("({}){}", port.name, if at + 1 < core.ports.len() { "," } else { "" });
        let line = format!(
            "  .{:widest$} {net:2$} // {}",
            port.name,
            port.direction.keyword(),
            widest + 3
        );
        format!("{line} {}", range(port.width)).trim_end().to_owned()
    };
    let connections: Vec<_> = core.ports.iter().enumerate().map(connect).collect();
    format!("{} u_{} (\n{}\n);", core.module, core.role.key(), connections.join("\n"))
}

/// Words sent back to back, with a stall of two cycles, as the cycle-accurate model runs them.
fn timing_diagram(latency: usize, hw: &HwOptions) -> String {
    let mut rows = ["clk", "in_valid", "in_ready", "in_data", "out_valid", "out_ready", "out_data"]
        .map(|name| format!("{name:10}"));
    let mut core = Pipeline::new(latency).with_skid(hw.skid());
    let mut words = ('A'..).take(latency + 3).peekable();
    for cycle in 0..2 * latency + 7 {
        let offered = words.peek().copied().filter(|_| cycle > 0);
        let out_ready = !(latency + 2..latency + 4).contains(&cycle);
        let seen = core.clock(false, offered, out_ready);
        words.next_if(|_| offered.is_some() && seen.in_ready);
        let level = |high: bool| if high { "‾‾‾" } else { "___" }.to_owned();
        let word = |word: Option<char>| word.map_or("...".into(), |word| format!("|{word} "));
        let (in_valid, out_valid) = (level(offered.is_some()), level(seen.output.is_some()));
        let drawn = [
            "/‾_".into(),
            in_valid,
            level(seen.in_ready),
            word(offered),
            out_valid,
            level(out_ready),
            word(seen.output),
        ];
        rows.iter_mut().zip(drawn).for_each(|(row, drawn)| *row += &drawn);
    }
    rows.join("\n")
}
