//! The parts in rust-hdl's simulator, and their checked-in Verilog.

use std::path::Path;
use std::{env, fs};

use lmecc_board_parts::{verilog_files, Counter, Receiver, Reporter, Transmitter, ZERO};
use rust_hdl::prelude::*;

const TICKS: usize = 8;

/// Lets the inputs take effect.
fn settle(block: &mut impl Block) {
    assert!(simulate(block, 100), "the logic does not settle");
}

macro_rules! tick {
    ($block:ident) => {
        for clk in [false, true] {
            $block.clock.next = clk.into();
            settle(&mut $block);
        }
    };
}

/// A number as a counter holds it.
fn digits(number: u64) -> u64 {
    u64::from_str_radix(&number.to_string(), 16).unwrap() + ZERO
}

/// The line's level at each clock while `byte` is sent.
fn waveform(byte: u8, ticks: usize) -> Vec<bool> {
    let frame = 1 << 9 | u32::from(byte) << 1;
    (0..10 * ticks).map(|tick| frame >> (tick / ticks) & 1 == 1).collect()
}

fn received(ticks_per_bit: usize, levels: impl IntoIterator<Item = bool>) -> Vec<u8> {
    let mut receiver = Receiver::default();
    receiver.ticks_per_bit.next = ticks_per_bit.to_bits();
    let idle = || vec![true; 12 * ticks_per_bit];
    let mut bytes = Vec::new();
    for level in idle().into_iter().chain(levels).chain(idle()) {
        receiver.line.next = level;
        tick!(receiver);
        if receiver.valid.val() {
            bytes.push(receiver.data.val().to_u8());
        }
    }
    bytes
}

#[test]
fn the_counter_counts_in_decimal() {
    for start in [0, 99_950, 999_999_999_999_950] {
        let (mut counter, mut expected) = (Counter::starting_at(digits(start)), start);
        for clock in 0..300 {
            counter.increment.next = clock % 3 != 0;
            expected += u64::from(clock % 3 != 0);
            tick!(counter);
            assert_eq!(counter.count.val().to_u64(), digits(expected), "{expected}");
        }
    }
}

#[test]
fn the_transmitter_frames_each_byte() {
    let mut transmitter = Transmitter::default();
    transmitter.ticks_per_bit.next = TICKS.to_bits();
    for byte in [0x00, 0xff, 0x55, b'l'] {
        tick!(transmitter);
        assert!(transmitter.ready.val() && transmitter.line.val());
        (transmitter.data.next, transmitter.valid.next) = (byte.to_bits(), true);
        for level in waveform(byte, TICKS) {
            tick!(transmitter);
            transmitter.valid.next = false;
            assert_eq!((transmitter.line.val(), transmitter.ready.val()), (level, false));
        }
    }
}

#[test]
fn the_receiver_reads_bytes_back_to_back_at_a_rate_3_percent_off() {
    let bytes = [0x00, 0xff, 0xa5, b'\r'];
    for ticks in [101, 104, 107] {
        assert_eq!(received(104, bytes.iter().flat_map(|&byte| waveform(byte, ticks))), bytes);
    }
}

#[test]
fn the_receiver_ignores_a_glitch_and_a_break() {
    assert_eq!(received(TICKS, [false; 2]), []);
    assert_eq!(received(TICKS, [false; 35 * TICKS]), []);
}

#[test]
fn the_reporter_prints_lines_at_doubling_pauses() {
    let mut reporter = Reporter::default();
    reporter.fingerprint.next = 0x0069_89ab_cdef_1234.into();
    reporter.words.next = digits(9_000_000_000_000_001).into();
    reporter.corrected.next = digits(1_234_567_890).into();
    reporter.flagged.next = digits(600).into();
    for _ in 0..1500 {
        tick!(reporter);
    }
    reporter.has_begun.next = true;
    for (pause, unit, failed, ending) in
        [(1024, "words", 0, "0 PASS"), (2048, "pages", 7, "7 FAIL")]
    {
        reporter.of_pages.next = unit == "pages";
        (reporter.failed.next, reporter.has_failed.next) = (digits(failed).into(), failed > 0);
        for _ in 0..pause {
            assert!(!reporter.printing.val() && !reporter.valid.val());
            tick!(reporter);
        }
        let mut line = String::new();
        for clock in 0..2000 {
            if !reporter.printing.val() {
                break;
            }
            reporter.ready.next = clock % 5 == 0;
            if reporter.valid.val() && reporter.ready.next {
                line.push(reporter.data.val().to_u8().into());
            }
            tick!(reporter);
        }
        let counts = "9000000000000001 corrected=1234567890 flagged=600";
        assert_eq!(line, format!("lmecc 006989abcdef1234 {unit}={counts} failed={ending}\r\n"));
    }
}

#[test]
fn the_checked_in_verilog_is_current() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../generated");
    for (name, text) in verilog_files() {
        if env::var_os("LMECC_UPDATE_RTL").is_some() {
            fs::write(folder.join(&name), &text).unwrap();
        }
        let is_current = fs::read_to_string(folder.join(&name)).is_ok_and(|old| old == text);
        assert!(is_current, "board/generated/{name} is stale; run make board-parts");
    }
    assert_eq!(fs::read_dir(folder).unwrap().count(), verilog_files().len());
}
