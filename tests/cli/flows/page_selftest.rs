//! The self-test of the page cores in Icarus Verilog, on sound cores and on faulty ones.

use std::collections::BTreeSet;

use lmecc_hdl::Design;
use lmecc_model::Level;

use super::selftest::{assert_faults_fail, assert_passes, sources};
use crate::common::Sandbox;

const SECTORS: &str = "--code bch -q 2 -t 5 --guard --sectors 2 --page-bytes 12 --packed --patterns \
                       --bus-bytes 1 --lanes 1";
const SHORT_WORDS: &str =
    "-q 16 -l 1 --symmetric -k 4 --page-bytes 9 --bus-bytes 4 --lanes 3 --patterns";

/// Logs each beat on either side of the injector.
const SPY: &str = "
`define T selftest_bench.test.traffic
module spy;
  integer log;
  initial log = $fopen(\"beats.txt\");
  always @(posedge `T.clk) if (!`T.rst) begin
    if (`T.page_writer.m_axis_tvalid && `T.page_writer.m_axis_tready)
      $fdisplay(log, \"written %h\", `T.page_writer.m_axis_tdata);
    if (`T.page_reader.s_axis_tvalid && `T.page_reader.s_axis_tready)
      $fdisplay(log, \"read %h\", `T.page_reader.s_axis_tdata);
  end
endmodule";

/// Runs the self-test, and gives the most cells that it moved in a word that must be corrected.
fn assert_passes_within_the_guarantee(options: &str) -> usize {
    let sandbox = Sandbox::new();
    let fingerprint = sources(&sandbox, options);
    sandbox.write("spy.v", SPY);
    sandbox.expect(0, "sh -c 'iverilog -s selftest_bench -s spy spy.v out/*.v'");
    let line = assert_passes(&sandbox.run("vvp -n a.out"), &fingerprint);
    let design = Design::load(&sandbox.path("rtl")).unwrap();
    let (format, code, log) = (design.page().unwrap(), design.code(), sandbox.read("beats.txt"));
    let guarantee = code.scheme().guarantee();
    assert_eq!((line.unit.as_str(), fingerprint.as_str()), ("pages", Some(&*format.fingerprint())));
    assert!(line.flagged > 3 && (line.corrected > 3) == guarantee.corrects.is_some(), "{line:?}");

    let side = design.page_cores().unwrap()[0].sides[1];
    let [written, read] = ["written ", "read "].map(|name| {
        let beats = log.lines().filter_map(|line| line.strip_prefix(name));
        let lanes = beats.map(|hex| u128::from_str_radix(hex, 16).unwrap().to_le_bytes());
        let bytes: Vec<_> = lanes.flat_map(|beat| beat[..side.lanes].to_vec()).collect();
        let pages = bytes.chunks_exact(side.beats() * side.lanes);
        pages.map(|page| page[..side.bytes].to_vec()).collect::<Vec<_>>()
    });
    let words = |page: &[u8]| -> Vec<Vec<Level>> {
        let levels = |word: &[u8]| word[..code.n()].iter().map(|&it| format.level_in(it)).collect();
        format.unpack(page).chunks(format.word_places()).map(levels).collect()
    };
    let (mut places, mut most) = (BTreeSet::new(), 0);
    for (written, read) in written.iter().zip(&read) {
        let is_one_beat = read.chunks(side.lanes).all(|beat| read.starts_with(beat));
        for (written, read) in words(written).iter().zip(words(read)).filter(|_| !is_one_beat) {
            let moved: Vec<_> = (0..code.n()).filter(|&at| written[at] != read[at]).collect();
            if guarantee.must_correct(code.q(), written, &read) {
                most = most.max(moved.len());
            } else {
                assert!(guarantee.must_flag(code.q(), written, &read), "{written:?} to {read:?}");
            }
            places.extend(moved);
        }
    }
    assert!(10 * places.len() >= 9 * code.n(), "{options}: only {places:?} ever move");
    most
}

#[test]
fn sectors_pass_with_as_many_errors_as_they_correct() {
    assert_eq!(assert_passes_within_the_guarantee(SECTORS), 5);
}

#[test]
fn pages_of_short_words_pass() {
    assert_eq!(assert_passes_within_the_guarantee(SHORT_WORDS), 7);
    let detector = "--code detect -q 8 -l 2 -k 4 -t 3 --page-bytes 1 --crc none --bus-bytes 1";
    assert_passes_within_the_guarantee(&format!("{detector} --lanes 2"));
}

#[test]
#[ignore = "takes minutes; make test-boards runs it"]
fn pages_of_every_family_and_of_a_plan_of_levels_pass() {
    let plan = "--code bch -q 7 --use 0,3,6 -k 37 -t 5".to_owned();
    for code in crate::common::families().into_iter().map(|(_, flags)| flags).chain([plan]) {
        let pages = "--page-bytes 9 --bus-bytes 2 --lanes 5 --scramble --reset async-low";
        assert_passes_within_the_guarantee(&format!("{code} {pages}"));
    }
}

#[test]
fn a_broken_sector_reader_or_writer_fails() {
    let sandbox = Sandbox::new();
    sources(&sandbox, SECTORS);
    let faults = [
        ("m_axis_tdata", "sound ^ (sound[3:0] == 5)"),
        ("status_uncorrectable", "0"),
        ("word_uncorrectable", "0"),
    ];
    assert_faults_fail(&sandbox, "_read.v", &faults);
    assert_faults_fail(&sandbox, "_write.v", &[("m_axis_tdata", "sound ^ m_axis_tlast << 7")]);
}

#[test]
fn every_output_of_the_page_cores_is_watched() {
    let sandbox = Sandbox::new();
    sources(&sandbox, "-q 8 -l 1 -k 2 --page-bytes 9 --bus-bytes 2 --lanes 2 --stages 1");
    let faults = [
        ("m_axis_tkeep", "3"),
        ("m_axis_tlast", "0"),
        ("m_axis_tuser", "0"),
        ("m_axis_tvalid", "0"),
        ("status_valid", "0"),
        ("status_erased", "1"),
        ("status_crc_error", "1"),
        ("status_cells_up", "1"),
        ("status_cells_down", "0"),
        ("status_length_error", "1"),
    ];
    assert_faults_fail(&sandbox, "_read.v", &faults);
    assert_faults_fail(&sandbox, "_write.v", &[("m_axis_tuser", "m_axis_tlast")]);
}

#[test]
fn the_sources_pass_verilator() {
    let sandbox = Sandbox::new();
    sources(&sandbox, &format!("{SECTORS} --scramble"));
    let line = "sh -c 'verilator --lint-only --timing --top-module selftest_top out/*.v'";
    assert_eq!(sandbox.expect(0, line).stderr, "");
}

#[test]
fn either_pair_can_be_asked_for_if_the_design_has_it_and_it_may_fit() {
    let sandbox = Sandbox::new();
    let board = |flags: &str| format!("lmecc board {flags} --board icebreaker -o out");
    sandbox.refused(&board(&format!("{SECTORS} --test words")), "drop --test words");
    sandbox.refused(&board("-q 8 -l 1 -k 2 --test pages"), "add --page-bytes");
    let too_large = board("-q 8 -l 1 -k 2 --user-bits 1024 --stages 4");
    sandbox.refused(&too_large, "flip-flops, and it has 5280; try --board ulx3s --device 85k");
    let report = sandbox.json(&board(&format!("{SHORT_WORDS} --test words --sources-only")));
    assert_eq!(report["modules"][1], "lmecc_dec");
}
