//! The memory controller: what `gen` makes and refuses, and what `cosim` finds.

use crate::common::Sandbox;
use crate::common::json::json;
use lmecc_cosim::{Cosim, Settings};
use lmecc_hdl::Design;
use rayon::prelude::*;

const SMALL: &str = "--code bch -q 8 --use 0,3,6,7 -k 64 -t 1 --guard --memory-words 6";

/// Each fault has the text that an expression follows in the Verilog, and what takes its place, where `@` is
/// the right expression. Last comes the constructed case that must catch it.
#[rustfmt::skip]
const FAULTS: &[(&str, &str, &str, &str)] = &[
    ("the scrubber never starts", " counting <= registers_control[0] &", "1'b0", "scrubber"),
    ("the scrubber never rewrites", "wire gives_up =", "@ | turn == SCRUB", "threshold"),
    ("the scrubber stays on word 0", "if (is_done) word <=", "0", "scrubber"),
    ("the scrubber skips the last word", "if (is_done) word <=", "word == 3998 ? 0 : @", "scrubber"),
    ("the interval is ignored", " timer <=", "counting ? @ : 0", "interval"),
    ("the interval has 24 bits", " timer <=", "counting ? @ : registers_scrub_interval[23:0]", "interval"),
    ("the interval is doubled", " timer <=", "counting ? @ : 2 * registers_scrub_interval", "interval"),
    ("the threshold is one too high", ".in_threshold(", "@ + 1'b1", "threshold"),
    ("the threshold has 8 bits", ".in_threshold(", "@ & 8'hFF", "threshold"),
    ("a read never rewrites", "wire noted =", "1'b0", "threshold"),
    ("a read always rewrites", "wire noted =", "results_host_found_drift", "rewrite_on_read"),
    ("a full queue forgets rewrites", "commands_crowded <= repairs_level[5:3] !=", "repairs_level[5:3]", "rewrite_on_read"),
    ("a lost word gets fresh check cells", "wire gives_up =", "@ & is_for_drift", "accesses"),
    ("INJECT is dead", "wire must_inject =", "1'b0", "inject"),
    ("INJECT stays", "assign registers_injected =", "1'b0", "inject"),
    ("CORRECTED wraps at 256", "~corrected[32]) corrected <=", "@ % 256", "corrected"),
    ("UNCORRECTABLE wraps at 65,536", "~uncorrectable[32]) uncorrectable <=", "@ % 65536", "uncorrectable"),
    ("REWRITES loses bit 30", "~rewrites[32]) rewrites <=", "@ & ~(33'd1 << 30)", "rewrites"),
    ("a full counter reads as 0", "wire reads_full =", "1'b0", "corrected"),
    ("REWRITES wraps at 256", "~rewrites[32]) rewrites <=", "@ % 256", "rewrites"),
    ("SCRUB_PASSES wraps at 2", "~scrub_passes[32]) scrub_passes <=", "@ % 2", "scrubber"),
    ("CORRECTED cannot be cleared", "if (corrected_written) corrected <=", "corrected", "registers"),
    ("SCRUB_PASSES cannot be cleared", "if (scrub_passes_written) scrub_passes <=", "scrub_passes", "scrubber"),
    ("the interrupt cannot be cleared", "wire [1:0] interrupts_kept =", "interrupts", "interrupts"),
    ("irq ignores an enable", "assign irq =", "@ | interrupts[0]", "interrupts"),
    ("ERROR_ADDRESS does not hold", "if (rst) error_word <= 12'd0;\n    else if (", "found_uncorrectable", "interrupts"),
    ("a write with no strobes clears a counter", "has_strobes <= s_csr_wstrb !=", "~s_csr_wstrb", "registers"),
    ("CLEAR takes any strobes", "wire is_clear =", "csr_write_place == 11", "accesses"),
];

/// One more fault, at the ports of the array: the last write that programmed only some cells is repeated
/// just after a later write to its word, as by a scrub that came late.
const LATE_SCRUB: &str = "
  wire own_valid, own_write;
  wire [$bits(array_address)-1:0] own_address;
  wire [$bits(array_wdata)-1:0] own_wdata;
  wire [$bits(array_wmask)-1:0] own_wmask;
  reg late, noted;
  reg [$bits({array_address, array_wdata, array_wmask})-1:0] note;
  assign {array_valid, array_write, array_address, array_wdata, array_wmask} =
      late ? {2'b11, note} : {own_valid, own_write, own_address, own_wdata, own_wmask};
  always @(posedge clk)
    if (rst || late && array_ready) {late, noted} <= 0;
    else if (!late && own_valid && own_write && array_ready) begin
      if (noted && note[$bits(note)-1 -: $bits(own_address)] == own_address) late <= fault == -1;
      else {noted, note} <= {$countones(own_wmask) < 3, own_address, own_wdata, own_wmask};
    end
";

/// A source with its share of the faults. `+fault=N` switches one on, counted from 1.
fn planted(text: &str) -> String {
    let mut text = text.to_owned();
    if text.contains("\nmodule lmecc_mem (") {
        let (ports, body) = text.split_once("\n);\n").unwrap();
        let body = body.replace("(array_ready)", "(array_ready && !late)");
        let pins = ["valid", "write", "address", "wdata", "wmask"];
        let own =
            |body: String, pin| body.replace(&format!("(array_{pin})"), &format!("(own_{pin})"));
        text = format!("{ports}\n);\n{}", pins.into_iter().fold(body, own));
        text = text.replacen("\n);\n", &format!("\n);\n{LATE_SCRUB}"), 1);
    }
    let faults = FAULTS.iter().zip(1..).map(|(&(_, anchor, wrong, _), at)| (at, anchor, wrong));
    crate::common::faults::planted(&text, faults)
}

fn generated(flags: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("lmecc gen {flags} -o rtl"));
    sandbox
}

#[test]
fn controllers_of_awkward_shapes_keep_the_rules() {
    for flags in [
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
        let scrubber = report["memory"]["checked"]["scrubber"].as_str().unwrap();
        assert_eq!(scrubber.starts_with("reads the first 8192 of"), flags.contains("16777216"));
    }
}

#[test]
fn a_channel_is_counted_at_the_host() {
    let channel = crate::common::repo("examples/channels/rram-q8-relaxed.csv");
    let line =
        format!("lmecc cosim {SMALL} --words 1000 --stuck 0.01 --channel {}", channel.display());
    let report = Sandbox::new().json(&line);
    let count = |key: &str| report["memory"][key].as_u64().unwrap();
    assert_eq!(count("reads"), count("clean") + count("corrected") + count("flagged"));
    assert!(count("flagged") > count("silent") && count("silent") > 0, "{report}");
    assert_eq!(report["lost"]["reads"], count("flagged") + count("silent"));
}

#[test]
fn every_planted_fault_is_caught() {
    let sandbox = generated(&SMALL.replace("words 6", "words 4000"));
    let design = Design::load(&sandbox.path("rtl")).unwrap();
    let sources: String = design.sources().into_iter().map(|(_, text)| text).collect();
    for (fault, anchor, ..) in FAULTS {
        assert_eq!(
            sources.matches(anchor).count(),
            1,
            "\"{fault}\" is no longer aimed at one place"
        );
    }
    // Enough to count to 65,536.
    let settings = Settings { words: Some(150_000), seed: 1, ..Settings::default() };
    let cosim = Cosim::new(&design.edited(|_, text| planted(text)), &settings).unwrap();
    assert!(cosim.first_mismatch("+fault=0", u64::MAX).is_none());
    let late = cosim.first_mismatch("+fault=-1", 1).unwrap().to_string();
    assert!(late.contains("no correctable read since the word's last write"), "{late}");
    let missed = FAULTS.par_iter().enumerate().filter_map(|(at, (fault, .., case))| {
        cosim.mismatch_in_case(&format!("+fault={}", at + 1), case).is_none().then_some(*fault)
    });
    assert_eq!(missed.collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn the_folder_describes_the_array_and_its_registers() {
    let sandbox = generated(&format!("{SMALL} --name rram"));
    let manifest: crate::common::json::Value =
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
    sandbox.assert_lint_clean("rtl");
    assert!(sandbox.read("rtl/rram.core").contains("lmecc_array? (array)"));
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
        ("--code bch -q 2 -k 4096 -t 8 --memory-words 4".into(), "use -k 512 -t 4"),
    ] {
        sandbox.refused(&format!("lmecc gen {flags} -o rtl"), cause);
    }
}
