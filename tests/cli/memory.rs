//! The memory controller: what `gen` makes and refuses, and what `cosim` finds.

use crate::common::Sandbox;
use crate::common::json::json;
use lmecc_cosim::{Cosim, Settings};
use lmecc_hdl::Design;
use rayon::prelude::*;

const SMALL: &str = "--code bch -q 8 --use 0,3,6,7 -k 64 -t 2 --guard --memory-bytes 48";

/// Each fault has the text that an expression follows in the Verilog, and what takes its place, where `@` is
/// the right expression. Last comes the constructed case that must catch it.
#[rustfmt::skip]
const FAULTS: &[(&str, &str, &str, &str)] = &[
    ("the scrubber never starts", " counting <= registers_control[0] &", "1'b0", "scrubber"),
    ("the scrubber never rewrites", "wire gives_up =", "@ | turn == SCRUB", "threshold"),
    ("the scrubber stays on word 0", "else if (is_done) word <=", "0", "scrubber"),
    ("the scrubber skips the last word", " is_last <= word ==", "3998", "scrubber"),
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
    ("the interrupt cannot be cleared", "wire [3:0] interrupts_kept =", "interrupts", "interrupts"),
    ("irq ignores an enable", "assign irq =", "@ | interrupts[0]", "interrupts"),
    ("ERROR_ADDRESS does not hold", "wire is_new_error =", "found_uncorrectable", "interrupts"),
    ("a write with no strobes clears a counter", "has_strobes <= s_csr_wstrb !=", "~s_csr_wstrb", "registers"),
    ("no write is read back", "WRITE: checks <=", "1'b0", "read_back"),
    ("the top byte is not read back", " differs[7] <=", "1'b0", "read_back"),
    ("a write has two tries", "wire is_last_try =", "tries == 2", "read_back"),
    ("a failed write is answered as done", "VERIFY: fails <=", "1'b0", "read_back"),
    ("a failed CLEAR is answered as done", "assign registers_clear_fails =", "1'b0", "read_back"),
    ("WRITE_FAILURES loses bit 20", "~write_failures[32]) write_failures <=", "@ & ~(33'd1 << 20)", "write_failures"),
    ("a bit of the tag is not stored", " seal <=", "@ & 5'd15", "read_back"),
    ("a rewrite is spoiled", " spoils <=", "registers_control[3]", "spoil"),
    ("every write is spoiled", "assign registers_spoiled =", "1'b0", "spoil"),
    ("harmless drift wears cells", "wire has_drifted =", "corrected", "harmless_drift"),
    ("MOST_ERRORS_ADDRESS follows an equal word", "wire rises =", "@ | most_errors == found_errors & found_errors != 0", "most_errors"),
    ("CLEAR_ALL begins within a scrub", "wire begins =", "restarts", "clear_all"),
    ("CLEAR_ALL reads 0 at once", "assign registers_clears_all =", "restarts", "clear_all"),
    ("CLEAR takes any strobes", "wire is_clear =", "csr_write_place == 11", "accesses"),
];

/// The same in a port that takes bursts. The case is always "bursts".
#[rustfmt::skip]
const BURST_FAULTS: &[(&str, &str, &str)] = &[
    ("a first word that is wrapped around to is read again", "wire reading_is_back =", "1'b0"),
    ("it is programmed twice", " is_split <=", "1'b0"),
    ("every beat is programmed", "wire writing_leaves =", "1'b1"),
    ("a burst is read at half the pace", "assign read_step =", "@ & ~beats_pushed"),
    ("beats that were read ahead reach the next burst", "wire drops =", "1'b0"),
    ("a burst that breaks off is not stored", " closes <= writing_is_busy &", "1'b0"),
    ("a repeated address is taken for the next", "wire strays =", "1'b0"),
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
        "-q 10 -l 1 -k 23 --memory-words 5 --seal=false --bus wishbone --stages 0 --reset async-low --map 3,1,4,0,5,2,7,6",
        "--code single-error -q 16 -l 1 -k 16 --memory-words 16777216 --seal=false --bus-bytes 8 --map binary --stages 3",
        "--code bch -q 2 -k 32 -t 1 --guard --memory-bytes 100 --base 0xFFFFFF9C --bus ahb-lite --stages 0",
        "--code bch -q 5 -k 128 -t 1 --guard --memory-bytes 4K --base 0x1010 --bus axi4 --id-bits 1 --bus-bytes 8 --stages 2",
    ] {
        let sandbox = generated(flags);
        sandbox.assert_lint_clean("rtl");
        let report = sandbox.json("lmecc cosim --design rtl --words 1000");
        assert_eq!(report["modules"][2], "lmecc_mem");
        for count in [
            "clean",
            "corrected",
            "flagged",
            "writes",
            "refused_writes",
            "outside",
            "rewrites",
            "retries",
        ] {
            assert!(report["memory"][count].as_u64() > Some(0), "{flags}: {}", report["memory"]);
        }
        let scrubber = report["memory"]["checked"]["scrubber"].as_str().unwrap();
        assert_eq!(scrubber.starts_with("reads the first 8192 of"), flags.contains("16777216"));
    }
}

#[test]
fn a_channel_is_counted_at_the_host() {
    let channel = crate::common::repo("examples/channels/rram-q8-relaxed.csv");
    let line = format!(
        "lmecc cosim {} --words 1000 --stuck 0.01 --channel {}",
        SMALL.replace("-t 2", "-t 1"),
        channel.display()
    );
    let report = Sandbox::new().json(&line);
    let count = |key: &str| report["memory"][key].as_u64().unwrap();
    assert_eq!(count("reads"), count("clean") + count("corrected") + count("flagged"));
    assert!(count("flagged") > count("silent") && count("silent") > 0, "{report}");
    assert_eq!(report["lost"]["reads"], count("flagged") + count("silent"));
}

#[test]
fn every_planted_fault_is_caught() {
    let sandbox = generated(&SMALL.replace("bytes 48", "bytes 32000"));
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
    assert!(late.contains("where the read-back of word"), "{late}");
    let missed = FAULTS.par_iter().enumerate().filter_map(|(at, (fault, .., case))| {
        cosim.mismatch_in_case(&format!("+fault={}", at + 1), case).is_none().then_some(*fault)
    });
    assert_eq!(missed.collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn every_fault_that_is_planted_in_bursts_is_caught() {
    let sandbox = generated(
        &format!("{SMALL} --bus wishbone-burst --stages 1").replace("bytes 48", "bytes 1K"),
    );
    sandbox.assert_lint_clean("rtl");
    let host = sandbox.read("rtl/lmecc_mem_host.v");
    for (fault, anchor, _) in BURST_FAULTS {
        assert_eq!(host.matches(anchor).count(), 1, "\"{fault}\" is no longer aimed at one place");
    }
    let faults =
        || BURST_FAULTS.iter().zip(1..).map(|(&(_, anchor, wrong), at)| (at, anchor, wrong));
    let design = Design::load(&sandbox.path("rtl")).unwrap();
    let design = design.edited(|_, text| crate::common::faults::planted(text, faults()));
    let cosim =
        Cosim::new(&design, &Settings { words: Some(1000), ..Settings::default() }).unwrap();
    assert!(cosim.first_mismatch("+fault=0", u64::MAX).is_none());
    for ((fault, ..), at) in BURST_FAULTS.iter().zip(1..) {
        assert!(cosim.mismatch_in_case(&format!("+fault={at}"), "bursts").is_some(), "{fault}");
    }
}

#[test]
fn the_image_of_a_sealed_array_shows_a_dead_word_and_a_misplaced_one() {
    let sandbox = Sandbox::new();
    sandbox.write("data.bin", [[0xFF; 8], [1; 8], [2; 8], [3; 8]].concat());
    sandbox.expect(0, &format!("lmecc write-image {SMALL} data.bin -o a.img"));
    let image = std::fs::read(sandbox.path("a.img")).unwrap();
    let words: Vec<_> = image.chunks(40).collect();
    sandbox.write("b.img", [words[0], words[2], &[0; 40], &[7; 40]].concat());
    let ran = sandbox.expect(1, &format!("lmecc read-image {SMALL} b.img -o b.bin"));
    assert!(ran.stdout.contains("1 good, 0 erased, 3 bad"), "{ran:?}");

    sandbox.write("part.img", words[2..].concat());
    let part = format!("lmecc read-image {SMALL} part.img -o part.bin");
    sandbox.expect(1, &part);
    sandbox.refused(&format!("{part} --first-page 5"), "more than the array's");
    sandbox.expect(0, &format!("{part} --first-page 2"));
    assert_eq!(std::fs::read(sandbox.path("part.bin")).unwrap(), [[2; 8], [3; 8]].concat());
}

#[test]
fn the_folder_describes_the_array_and_its_registers() {
    let sandbox = generated(&format!("{SMALL} --name rram"));
    let manifest: crate::common::json::Value =
        serde_json::from_str(&sandbox.read("rtl/manifest.json")).unwrap();
    let expected = json!({ "module": "rram_mem", "words": 6, "word_bytes": 8, "bus": "axi4-lite", "reads_back": true });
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
    let unsealed = sandbox.json(&format!("lmecc info {SMALL} --seal=false"));
    assert_ne!(unsealed["fingerprint"], manifest["fingerprint"]);
    assert_eq!(of_map("gray"), manifest["fingerprint"]);
    assert_ne!(of_map("binary"), manifest["fingerprint"]);
}

#[test]
fn a_code_that_flags_nothing_is_told_of_one_that_does() {
    let (sandbox, array) = (Sandbox::new(), "--memory-bytes 16");
    let weak = format!("lmecc gen -q 8 -l 1 -k 12 --wrap {array} -o weak");
    sandbox.refused(&weak, "sealed words need --code bch with --guard");
    let warned = sandbox.expect(0, &format!("{weak} --seal=false")).stderr;
    let advice =
        warned.split(" and use ").nth(1).and_then(|rest| rest.split(" in place of").next());
    let ran = sandbox.expect(0, &format!("lmecc gen {} {array} -o strong", advice.expect(&warned)));
    assert!(ran.stderr.is_empty() && sandbox.read("strong/lmecc.md").contains("| Code | bch |"));
}

#[test]
fn what_no_controller_could_do_is_refused() {
    let (sandbox, code) = (Sandbox::new(), "-q 16 -l 1 -k 16 --seal=false");
    let guarded = "--code bch -q 2 -k 64 -t 1 --guard";
    for (flags, cause) in [
        (format!("{guarded} --memory-words 4"), "add --seal, or add --seal=false"),
        (
            "--code bch -q 2 -k 64 -t 1 --memory-bytes 1K".into(),
            "use --guard 1, or add --seal=false",
        ),
        ("--code bch -q 2 -k 512 -t 1 --guard --memory-bytes 1K".into(), "use -t 2"),
        (format!("{guarded} --memory-bytes 100"), "use --memory-bytes 104"),
        (format!("{guarded} --memory-bytes 1G"), "the nearest is --memory-bytes 134217728"),
        (format!("{guarded} --memory-bytes 1Q"), "such as 4096, 64K"),
        (format!("{SMALL} --memory-words 6"), "drop --memory-words"),
        (format!("{SMALL} --base 12"), "use --base 0x8"),
        (format!("{SMALL} --base 4G"), "the highest is --base 0xffffffd0"),
        (format!("{SMALL} --id-bits 2"), "use --bus axi4"),
        (format!("{SMALL} --bus axi4 --id-bits 0"), "the nearest is --id-bits 1"),
        (format!("{SMALL} --bus ahb-lite --litex"), "use --bus wishbone-burst"),
        (format!("{SMALL} --base 0x50 --litex"), "use --base 0x40"),
        (format!("{code} --memory-words 1"), "the nearest is --memory-words 2"),
        (format!("{code} --memory-words 16777217"), "the nearest is --memory-words 16777216"),
        (format!("{code} --memory-words 4 --bus-bytes 2"), "use --bus-bytes 4"),
        (format!("{code} --memory-words 4 --lanes 2"), "--lanes is an option of the page cores"),
        (format!("{code} --memory-words 4 --crc none"), "--crc is an option of pages"),
        ("-q 16 -l 1 -k 16 --bus wishbone".into(), "--memory-bytes 65536, or drop --bus"),
        (
            "-q 8 -l 1 -k 10 --memory-words 4 --seal=false".into(),
            "holds 30 bits, which is less than the 4 bytes of the bus; use -k 11",
        ),
        (
            "-q 16 -l 1 -k 1024 --block 8 --memory-words 16777216 --seal=false".into(),
            "the nearest is --memory-words 8388608",
        ),
        ("--code bch -q 2 -k 4096 -t 8 --guard --memory-bytes 4K".into(), "use -k 512 -t 4"),
    ] {
        sandbox.refused(&format!("lmecc gen {flags} -o rtl"), cause);
    }
}
