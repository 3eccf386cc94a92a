//! The memory controller: what `gen` makes and refuses, and what `cosim` finds.

mod common;

use common::Sandbox;
use common::json::json;

const SMALL: &str = "--code bch -q 8 --use 0,3,6,7 -k 64 -t 1 --guard --memory-words 6";

/// Repeats a rewrite for drift just after the next write of the host's to that word.
const LATE_SCRUB: &str = "
  wire own_valid, own_write;
  wire [2:0] own_address;
  wire [$bits(array_wdata)-1:0] own_wdata;
  wire [$bits(array_wmask)-1:0] own_wmask;
  reg late, noted;
  reg [$bits({array_address, array_wdata, array_wmask})-1:0] note;
  assign {array_valid, array_write, array_address, array_wdata, array_wmask} =
      late ? {2'b11, note} : {own_valid, own_write, own_address, own_wdata, own_wmask};
  always @(posedge clk)
    if (rst || late && array_ready) {late, noted} <= 0;
    else if (!late && own_valid && own_write && array_ready) begin
      if (updater.is_for_drift) {noted, note} <= {1'b1, own_address, own_wdata, own_wmask};
      else late <= noted && note[$bits(note)-1 -: 3] == own_address;
    end
";

/// The cause of the first mismatch, which must be the controller's.
fn fault_of(sandbox: &Sandbox) -> String {
    let report = sandbox.expect(1, "lmecc cosim --design rtl --words 1000 --json").json();
    assert_eq!(report["first_mismatch"]["core"], "memory");
    report["first_mismatch"]["details"][0].as_str().unwrap().into()
}

fn generated(flags: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("lmecc gen {flags} -o rtl"));
    sandbox
}

#[test]
fn controllers_of_awkward_shapes_keep_the_rules() {
    for flags in [
        SMALL,
        "-q 10 -l 1 -k 23 --memory-words 5 --bus wishbone --stages 0 --reset async-low --map 3,1,4,0,5,2,7,6",
        "--code single-error -q 16 -l 1 -k 16 --memory-words 16777216 --bus-bytes 8 --map binary --stages 3",
    ] {
        let sandbox = generated(flags);
        sandbox.assert_lint_clean("rtl");
        let report = sandbox.json("lmecc cosim --design rtl --words 1000");
        assert_eq!(report["modules"][2], "lmecc_mem");
        for count in
            ["clean", "corrected", "flagged", "writes", "refused_writes", "outside", "rewrites"]
        {
            assert!(report["memory"][count].as_u64() > Some(0), "{flags}: {}", report["memory"]);
        }
    }
}

#[test]
fn a_channel_is_counted_at_the_host() {
    let channel = common::repo("examples/channels/rram-q8-relaxed.csv");
    let line =
        format!("lmecc cosim {SMALL} --words 1000 --stuck 0.01 --channel {}", channel.display());
    let report = Sandbox::new().json(&line);
    let count = |key: &str| report["memory"][key].as_u64().unwrap();
    assert_eq!(count("reads"), count("clean") + count("corrected") + count("flagged"));
    assert!(count("flagged") > count("silent") && count("silent") > 0, "{report}");
    assert_eq!(report["lost"]["reads"], count("flagged") + count("silent"));
}

#[test]
fn a_scrub_that_overwrites_a_newer_write_is_caught() {
    let (sandbox, top) = (generated(SMALL), "rtl/lmecc_mem.v");
    for pin in ["valid", "write", "address", "wdata", "wmask"] {
        sandbox.edit(top, &format!("(array_{pin})"), &format!("(own_{pin})"));
    }
    sandbox.edit(top, "(array_ready)", "(array_ready && !late)");
    sandbox.edit(top, "  // ---- Parts", LATE_SCRUB);
    assert!(fault_of(&sandbox).contains("no correctable read since the word's last write"));
}

#[test]
fn a_partial_write_that_gives_a_bad_word_fresh_check_cells_is_caught() {
    let sandbox = generated(SMALL);
    sandbox.edit("rtl/lmecc_mem_updater.v", "gives_up = lost |", "gives_up = ");
    assert!(fault_of(&sandbox).contains("follows from no correctable read"));
}

#[test]
fn the_folder_describes_the_array_and_its_registers() {
    let sandbox = generated(&format!("{SMALL} --name rram"));
    let manifest: common::json::Value =
        serde_json::from_str(&sandbox.read("rtl/manifest.json")).unwrap();
    let expected = json!({ "module": "rram_mem", "words": 6, "word_bytes": 8, "bus": "axi4-lite" });
    assert_eq!(manifest["memory"], expected);
    let id = &manifest["fingerprint"].as_str().unwrap()[..8];
    sandbox.write(
        "firmware.c",
        format!(
            "#include <stddef.h>\n#include \"rtl/rram_regs.h\"\n_Static_assert(offsetof(rram_regs, INJECT) == 0x30 \
             && RRAM_CLEAR_OFFSET == 0x2C && RRAM_INJECT_MASK_MASK == 0xFFFF0000 && RRAM_ID_RESET == 0x{id}, \"\");\n"
        ),
    );
    sandbox.expect(0, "gcc -std=c11 -Wall -Wextra -pedantic -Werror -fsyntax-only firmware.c");
    sandbox.expect(0, "verilator --lint-only -Wall rtl/rram_array.v");
    sandbox.expect(0, "iverilog -g2005 -Wall -t null rtl/rram_array.v");
    assert!(sandbox.read("rtl/rram.md").contains("| 0x08 | `SCRUB_INTERVAL` | 0x00000400 |"));
    assert!(sandbox.read("rtl/rram.sdc").contains("array_rdata*"));
    let of_map =
        |map| sandbox.json(&format!("lmecc info {SMALL} --map {map}"))["fingerprint"].clone();
    assert_eq!(of_map("gray"), manifest["fingerprint"]);
    assert_ne!(of_map("binary"), manifest["fingerprint"]);
}

#[test]
fn a_code_that_flags_nothing_is_told_of_one_that_does() {
    let (sandbox, array) = (Sandbox::new(), "--memory-words 4");
    let warned =
        sandbox.expect(0, &format!("lmecc gen -q 8 -l 1 -k 12 --wrap {array} -o weak")).stderr;
    let advice = warned.split("; use ").nth(1).and_then(|rest| rest.split(" in its place").next());
    let ran = sandbox.expect(0, &format!("lmecc gen {} {array} -o strong", advice.expect(&warned)));
    assert!(ran.stderr.is_empty() && sandbox.read("strong/lmecc.md").contains("| Code | bch |"));
}

#[test]
fn what_no_controller_could_do_is_refused() {
    let (sandbox, code) = (Sandbox::new(), "-q 16 -l 1 -k 16");
    for (flags, cause) in [
        (format!("{code} --memory-words 1"), "the nearest is --memory-words 2"),
        (format!("{code} --memory-words 16777217"), "the nearest is --memory-words 16777216"),
        (format!("{code} --memory-words 4 --bus-bytes 2"), "use --bus-bytes 4"),
        (format!("{code} --memory-words 4 --lanes 2"), "--lanes is an option of the page cores"),
        (format!("{code} --memory-words 4 --crc none"), "--crc is an option of pages"),
        (format!("{code} --bus wishbone"), "add --memory-words"),
        (
            "-q 8 -l 1 -k 10 --memory-words 4".into(),
            "holds 30 bits, which is less than the 4 bytes of the bus; use -k 11",
        ),
        (
            "-q 16 -l 1 -k 1024 --block 8 --memory-words 16777216".into(),
            "the nearest is --memory-words 8388608",
        ),
        ("--code bch -q 2 -k 4096 -t 8 --memory-words 4".into(), "use -k 512 and -t 4"),
    ] {
        sandbox.refused(&format!("lmecc gen {flags} -o rtl"), cause);
    }
}
