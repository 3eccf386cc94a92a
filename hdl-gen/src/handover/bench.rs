//! A self-checking Verilog bench for every core, and its vectors.

use serde_json::json;

use super::vectors::{self, Beat, Traffic};
use super::{memory, sector};
use crate::design::Design;
use crate::interface::{Core, Direction, Port, Way};
use crate::text::render;

/// A core that moves nothing for this many cycles more than its own latency has hung.
pub(super) const PATIENCE: usize = 5000;
const WORD_HANDSHAKE: [&str; 4] = ["in_valid", "in_ready", "out_valid", "out_ready"];
const PAGE_HANDSHAKE: [&str; 4] =
    ["s_axis_tvalid", "s_axis_tready", "m_axis_tvalid", "m_axis_tready"];

/// The vectors of one side of a core.
struct HexFile<'a> {
    ports: Vec<&'a Port>,
    with_mask: bool,
    beats: usize,
    text: String,
}

/// The bench, and two files of vectors for each core.
pub(super) fn files(design: &Design, command: &str) -> Vec<(String, String)> {
    let hw = &design.options().hw;
    let (mut files, mut cores, mut patience) = (Vec::new(), Vec::new(), PATIENCE);
    let mut add = |core: &Core,
                   handshake: [&str; 4],
                   beside: Option<String>,
                   fill: &dyn Fn(Traffic)| {
        let [mut sent, mut expected] =
            [Direction::Input, Direction::Output].map(|side| HexFile::new(core, side, handshake));
        fill(Traffic {
            send: &mut |beat| sent.add(&beat),
            expect: &mut |beat| expected.add(&beat),
        });
        let [in_valid, in_ready, out_valid, out_ready] = handshake;
        cores.push(json!({
            "module": core.module,
            "role": core.role,
            "beside": beside,
            "handshake": { "in_valid": in_valid, "in_ready": in_ready, "out_valid": out_valid, "out_ready": out_ready },
            "wires": core.wires(),
            "ports": core.ports.iter().map(|port| port.name).collect::<Vec<_>>(),
            "sent": sent.summary(),
            "expected": expected.summary(),
        }));
        files.extend(
            [("in", sent), ("out", expected)]
                .map(|(side, file)| (format!("{}_{side}.hex", core.module), file.text)),
        );
    };
    for core in design.word_cores().into_iter().flatten() {
        add(&core, WORD_HANDSHAKE, None, &|traffic| vectors::words(design, core.way, traffic));
    }
    let pages_fit = design.page().is_none_or(|format| vectors::page_count(format) > 0);
    for core in design.page_cores().into_iter().flatten().filter(|_| pages_fit) {
        patience += design.pace(&core).map_or(0, |pace| pace.latency);
        let beside = sector::bench(design, &core).filter(|_| core.way == Way::Decode);
        add(&core, PAGE_HANDSHAKE, beside, &|traffic| vectors::pages(design, &core, traffic));
    }
    let mut checked: Vec<_> = cores.iter().map(|core| core["module"].clone()).collect();
    let memory = memory::bench(design, command, checked.len()).unwrap_or_default();
    checked.extend(design.memory_core().map(|core| core.module.into()));
    let values = json!({
        "memory": memory,
        "checked": checked,
        "name": hw.name(),
        "command": command,
        "cores": cores,
        "pages_fit": pages_fit,
        "reference": sector::of(design).filter(|_| pages_fit).map(|_| sector::reference(design)),
        "patience": patience,
        "reset_port": hw.reset().port(),
        "reset_low": hw.reset().is_low(),
    });
    files.push((
        format!("{}_tb.v", hw.name()),
        render(include_str!("../../templates/bench.v.tera"), &values),
    ));
    files
}

impl<'a> HexFile<'a> {
    /// For the ports that a transfer carries.
    fn new(core: &'a Core, direction: Direction, handshake: [&str; 4]) -> Self {
        let carries = |port: &&Port| {
            port.direction == direction
                && !port.is_clock_or_reset()
                && !handshake.contains(&port.name)
        };
        let (ports, with_mask): (Vec<_>, _) =
            (core.ports.iter().filter(carries).collect(), direction == Direction::Output);
        let names: Vec<_> = ports.iter().map(|port| port.name).collect();
        let mask = if with_mask { ", then a mask of the bits that matter" } else { "" };
        Self {
            text: format!("// Each line: 1, then {{{}}}{mask}.\n", names.join(", ")),
            ports,
            with_mask,
            beats: 0,
        }
    }

    /// A line: a 1 that shows the file was read, the ports, and perhaps a mask of the bits that matter.
    fn add(&mut self, beat: &Beat) {
        let mut wires: Vec<Option<bool>> = Vec::new();
        for port in &self.ports {
            let given = beat.iter().find(|(name, _)| *name == port.name);
            let fields = given.map_or(&[None][..], |(_, fields)| fields);
            for field in fields {
                let places = (0..port.width / fields.len() as u32).rev();
                wires.extend(places.map(|place| field.map(|number| number >> place & 1 == 1)));
            }
        }
        let levels = wires.iter().map(|&wire| wire == Some(true));
        let matters = wires.iter().map(Option::is_some).filter(|_| self.with_mask);
        let bits: Vec<_> = [true].into_iter().chain(levels).chain(matters).collect();
        let digit = |nibble: &[bool]| {
            char::from_digit(nibble.iter().fold(0, |high, &bit| high << 1 | u32::from(bit)), 16)
        };
        self.text.extend(bits.rchunks(4).rev().filter_map(digit).chain(['\n']));
        self.beats += 1;
    }

    fn summary(&self) -> serde_json::Value {
        let names: Vec<_> = self.ports.iter().map(|port| port.name).collect();
        json!({ "ports": names, "bits": self.ports.iter().map(|port| port.width).sum::<u32>(), "beats": self.beats })
    }
}
