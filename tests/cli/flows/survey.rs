//! The survey of a NAND chip: the board's top level against the chip model, and real bitstreams of it.

use std::fs;

use crate::common::Sandbox;

const PAGE: &str = "--nand 1024+32 -t 4";
const RAW_BYTES: usize = 1056;

/// What it prints, when the bench does this to the chip.
fn surveyed(sandbox: &Sandbox, flags: &str, trouble: &str, make: &str) -> Vec<String> {
    let line =
        format!("lmecc board {PAGE} --nand-controller {flags} --sources-only --force -o out");
    let fingerprint = sandbox.json(&line)["fingerprint"].as_str().unwrap().to_owned();
    sandbox.edit(
        "out/selftest_bench.v",
        "endmodule",
        &format!("initial #1 begin {trouble} end\nendmodule"),
    );
    let printed =
        sandbox.expect(0, &format!("make -s --no-print-directory -C out sim {make}")).stdout;
    let lines = Vec::from_iter(printed.lines().map(String::from));
    assert_eq!(lines[0], format!("lmecc {fingerprint}"));
    lines[1..].to_vec()
}

#[test]
fn it_counts_what_a_worn_chip_holds() {
    let sandbox = Sandbox::new();
    sandbox.write("data", Vec::from_iter((0..10 * 1024).map(|at: usize| (at * at / 7) as u8)));
    sandbox.expect(0, &format!("lmecc write-image {PAGE} data -o chip.img"));
    let mut image = fs::read(sandbox.path("chip.img")).unwrap();
    image.resize(12 * RAW_BYTES, 0xFF);
    // By page, column and bits. Block 1 is marked in its last page, so its errors do not count.
    for (page, column, bits) in [
        (0, 5, 0x07),
        (1, 600, 0xFF),
        (2, 1023, 0x0F),
        (3, RAW_BYTES - 2, 0x11),
        (5, 9, 0xFF),
        (7, 1024, 0xFF),
        (11, 77, 0x03),
    ] {
        image[page * RAW_BYTES + column] ^= bits;
    }
    sandbox.write("chip.img", image);
    let lines = surveyed(&sandbox, "--board icebreaker", "", "IMAGE=../chip.img");
    assert!(lines[0].starts_with("id=4cf1809502 "), "{lines:?}");
    assert!(lines[0].ends_with(" page=1024+32 block-pages=4 blocks=3"), "{lines:?}");
    let summary = "done marked=1 pages=8 erased=2 corrected=11 most=4 uncorrectable=1 FAIL";
    assert_eq!(lines[1..], ["uncorrectable block=0 page=1", "marked block=1", summary]);
}

#[test]
fn it_says_that_there_is_no_chip() {
    let flags = "--board ulx3s --bus wishbone --reset async-low --base 0x40000000";
    let lines = surveyed(&Sandbox::new(), flags, "chip.unplug(255);", "");
    assert_eq!(lines, ["id=ffffffffff", "no ONFI chip answers FAIL"]);
}

#[test]
fn it_needs_a_controller_and_the_pins_of_a_chip() {
    let sandbox = Sandbox::new();
    let board = |flags: &str| format!("lmecc board {PAGE} {flags} --sources-only -o out");
    sandbox.refused(&board("--board icebreaker --test nand"), "add --nand-controller");
    sandbox.refused(&board("--board hx8k-breakout --nand-controller"), "no pin is named nand_ce_n");
}

#[test]
#[ignore = "takes minutes; make test-boards runs it"]
fn it_names_each_trouble_of_a_chip() {
    for (trouble, ending) in [
        ("chip.spoil_parameters(2);", "erased=12 corrected=0 most=0 uncorrectable=0 PASS"),
        ("chip.spoil_parameters(3);", "no copy of the parameter page has the right CRC FAIL"),
        ("chip.spare_bytes = 24;", "built for 1024+32 FAIL"),
        ("wait (chip.read_count == 2) chip.unplug(255);", "does not answer FAIL"),
    ] {
        let lines = surveyed(&Sandbox::new(), "--board ulx3s", trouble, "");
        assert!(lines.last().unwrap().ends_with(ending), "{trouble}: {lines:?}");
    }
}

#[test]
#[ignore = "takes minutes; make test-boards runs it"]
fn it_fits_both_boards_at_their_clocks() {
    for board in ["icebreaker", "ulx3s --device 12k"] {
        let line =
            format!("lmecc board --nand 2048+64 -t 8 --nand-controller --board {board} -o out");
        let report = Sandbox::new().json(&line);
        assert!(report["bitstream"].as_str().is_some(), "{report}");
    }
}
