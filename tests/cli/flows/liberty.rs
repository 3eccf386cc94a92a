//! Standard cells in several files, packed, or with some left out.

use crate::common::json::{Value, json};

use super::SMALL;
use crate::common::{OSU018, Sandbox};

fn synth(flags: &str) -> String {
    format!("lmecc synth {SMALL} --stages 1 --core decoder --target asic {flags}")
}

/// osu018 with only the cells that `is_kept`.
fn part(is_kept: impl Fn(&str) -> bool) -> String {
    let whole = std::fs::read_to_string(OSU018).unwrap();
    let mut pieces = whole.trim_end().strip_suffix('}').unwrap().split("\ncell (");
    let head = pieces.next().unwrap().to_owned();
    pieces.filter(|cell| is_kept(cell)).fold(head, |text, cell| text + "\ncell (" + cell) + "}\n"
}

fn cells(report: &Value) -> Vec<&String> {
    report["decoder"]["cells"].as_object().unwrap().keys().collect()
}

#[test]
fn a_library_in_several_files_gives_the_figures_of_the_whole() {
    let sandbox = Sandbox::new();
    let whole = sandbox.json(&synth(&format!("--liberty {OSU018}")));
    // The same names stand for other templates in the first file, as they do in ASAP7's.
    let swapped = part(|cell| cell.starts_with("DFF"))
        .replace("template_5x5", "template_other")
        .replace("template_5x1", "template_5x5");
    sandbox.write("ffs.lib", format!("\u{feff}{}", swapped.replace('\n', "\r\n")));
    sandbox.write(
        "gates.lib",
        part(|cell| !cell.starts_with("DFF")).replace("(1,pf)", "(1.0, \"pf\")"),
    );
    sandbox.expect(0, "gzip gates.lib");
    for files in ["ffs.lib gates.lib.gz", "gates.lib.gz ffs.lib ./ffs.lib"] {
        let report = sandbox.json(&synth(&format!(" {files}").replace(' ', " --liberty ")));
        assert_eq!(report["decoder"], whole["decoder"]);
        assert_eq!(report["part"], files.trim_end_matches(" ./ffs.lib").replace(' ', ", "));
    }
}

#[test]
fn cells_that_are_left_out_are_not_used() {
    let sandbox = Sandbox::new();
    sandbox.write("osu.lib", part(|_| true).replace("\ncell (", "\ncell (osu__"));
    let unwanted = ["osu__DFFPOSX1", "osu__INVX1", "osu__NAND2X1", "osu__NAND3X1"];
    let all = sandbox.json(&synth("--liberty osu.lib"));
    assert!(unwanted[..3].iter().all(|cell| all["decoder"]["cells"][cell].is_u64()), "{all}");
    let flags = "--liberty osu.lib --dont-use 'NAND?X*' --dont-use osu__INVX1 --dont-use '*POS*'";
    let report = sandbox.json(&synth(flags));
    assert_eq!(report["dont_use"], json!(unwanted));
    assert!(cells(&report).iter().all(|cell| !unwanted.contains(&cell.as_str())), "{report}");
    assert!(report["decoder"]["mhz"].as_f64().unwrap() > 100.0, "{report}");
}

#[test]
fn files_and_patterns_that_do_not_go_together_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("a.lib", part(|cell| cell < "I"));
    sandbox.write("b.lib", part(|cell| cell > "I"));
    sandbox.write("ps.lib", sandbox.read("b.lib").replace("1ns", "1ps"));
    sandbox.write("slow.lib", sandbox.read("a.lib"));
    sandbox.write("both.lib", sandbox.read("a.lib") + &sandbox.read("b.lib"));
    sandbox.write("open.lib", "library (x) {\n cell (y) {\n");
    sandbox.expect(0, "sh -c 'gzip < b.lib | head -c 999 > cut.lib.gz'");
    for (flags, cause) in [
        ("--liberty ps.lib", "time_unit is \"1ns\" in a.lib and \"1ps\" in ps.lib"),
        ("--liberty slow.lib", "the cell AND2X1 is in both a.lib and slow.lib"),
        ("--liberty both.lib", "a --liberty of its own"),
        ("--liberty open.lib", "open.lib is not a Liberty file: line 2: this group is never"),
        ("--liberty cut.lib.gz", "cut.lib.gz: "),
        ("--liberty b.lib --dont-use 'lpflow_*'", "\"lpflow_*\" matches no cell"),
        ("--liberty b.lib --dont-use '[A'", "is no pattern"),
        ("--liberty b.lib --dont-use 'DFF*'", "less the cells of --dont-use"),
    ] {
        sandbox.refused(&synth(&format!("--liberty a.lib {flags}")), cause);
    }
    sandbox.refused(&synth("--dont-use x"), "--liberty");
}
