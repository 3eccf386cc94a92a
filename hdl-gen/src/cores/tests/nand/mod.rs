//! The NAND controller, between firmware and a chip.

mod chip;
mod host;

use lmecc_model::page::PageFormat;

use self::chip::{BUSY_CLOCKS, Fault, ID, Timing};
use self::host::{BASE, Host};
use super::options;
use crate::interface::{Kind, NAND_LOCKED, Operation::*};

/// Mode 5 at 100 MHz.
const FASTEST: Timing = Timing { we: [1; 2], re: [1; 2], sample: 0, turn: 10, settle: 50 };

impl Host {
    fn writable(options: &str) -> Self {
        let mut host = Self::new(options);
        host.set("CONTROL", &[("WRITABLE", 1), ("ROW_CYCLES", 3)]);
        host.set_timing(FASTEST);
        host
    }

    fn random_timing(&mut self) {
        let mut draw = |most: usize| 1 + self.random.below(most);
        let (we, re) = ([draw(2), draw(2)], [draw(2), draw(2)]);
        let timing = Timing { we, re, sample: draw(4) - 1, turn: draw(6), settle: draw(12) };
        self.set_timing(timing);
    }

    /// Programs all sectors but the first, damages the page, and reads it. The model says what must come of each.
    fn round_trip(&mut self, format: &PageFormat, t: usize) {
        let (row, page) = (self.random.below(1 << 24), *format.nand().unwrap());
        let (format, last) = (format.numbered(row as u32), page.sectors() - 1);
        let bytes = Vec::from_iter((0..page.raw_bytes()).map(|_| self.random.bits() as u8));
        let (data, side) =
            (&bytes[..page.data_bytes], &bytes[page.marker().end..][..page.side_bytes()]);
        let mut expected = vec![0; page.raw_bytes()];
        format.write_apart(data, side, &mut expected).unwrap();
        page.runs(0).into_iter().for_each(|run| expected[run].fill(0xFF));
        self.fill(&bytes);
        self.set("ROW", &[("ADDRESS", row)]);
        self.random_timing();
        assert_eq!(self.run(Program, &[("FIRST", 1), ("LAST", last), ("SPARE", 1)]), "OK");
        assert_eq!(self.chip.page(row as u32), expected);

        let mut raw = expected;
        raw[page.marker().start] = 0x5A;
        for (sector, flips) in (0..=last).zip([t - 1, t, t + 3, 0]) {
            let columns = Vec::from_iter(page.runs(sector).into_iter().flatten());
            // The first wrong bit is in the sector's first byte, and the second in its last.
            let places = [0, columns.len() - 1].into_iter().chain((7..).step_by(41));
            places.take(flips).for_each(|at| raw[columns[at]] ^= 0x80);
        }
        let reading = format.reading(&raw);
        assert_eq!(reading.erased_words, [0]);
        let mut data = vec![0; page.data_bytes];
        let side = page.take_apart(&reading.bytes, &raw, &mut data);
        let expected = [&data[..], &raw[page.marker()], &side].concat();
        self.chip.pages.insert(row as u32, raw);
        self.set_timing(Timing { sample: 3, turn: 1, settle: 1, ..FASTEST });
        let outcome = if reading.status.is_bad() { "UNCORRECTABLE" } else { "OK" };
        assert_eq!(self.run(Read, &[("LAST", last), ("SPARE", 1)]), outcome);
        assert_eq!(self.get("STATUS", ["MOST_ERRORS", "ERASED"]), [t, 0]);
        let mut contents = self.contents(expected.len());
        for (at, sector) in reading.sectors().enumerate() {
            let flags =
                [!sector.erased && !sector.uncorrectable, sector.erased, sector.uncorrectable];
            let name = format!("SECTOR{at}");
            assert_eq!(
                self.get(&name, ["GOOD", "ERASED", "UNCORRECTABLE"]),
                flags.map(usize::from)
            );
            assert_eq!(self.get(&name, ["ERRORS"]), [sector.errors as usize]);
        }
        // Only its CRC finds such a sector, when its bytes have been changed already.
        for sector in reading.miscorrected_words {
            let data = sector * page.sector_bytes..(sector + 1) * page.sector_bytes;
            contents[data.clone()].copy_from_slice(&expected[data]);
        }
        assert_eq!(contents, expected);

        self.random_timing();
        assert_eq!(self.run(Read, &[]), "OK");
        assert_eq!(self.get("STATUS", ["MOST_ERRORS", "ERASED"]), [t - 1, 1]);
        assert_eq!(self.get("SECTOR1", ["GOOD", "ERRORS"]), [0, 0]);
    }
}

#[test]
fn pages_of_both_layouts_are_those_of_the_model() {
    for (t, options) in [
        (4, "nand=1536+37 bus=wishbone"),
        (2, "nand=1536+48 layout=sectors scramble meta-bytes=5 pace=3"),
        (2, "nand=1024+20 layout=sectors scramble"),
    ] {
        let mut host = Host::writable(&format!("{options} errors={t}"));
        host.round_trip(&host.stored.page.clone().unwrap(), t);
    }
}

#[test]
fn firmware_chooses_the_strength_and_the_spare_area() {
    let mut host = Host::writable("nand=1024+40 strengths=3,2");
    for (t, spare, outcome) in
        [(4, 40, "INVALID"), (3, 41, "INVALID"), (3, 11, "INVALID"), (3, 12, "OK")]
    {
        host.set("FORMAT", &[("STRENGTH", t), ("SPARE_BYTES", spare)]);
        assert_eq!(host.run(Read, &[]), outcome);
    }
    assert_eq!(host.run(ReadRaw, &[]), "INVALID");
    host.set("FORMAT", &[("STRENGTH", 2), ("SPARE_BYTES", 21)]);
    host.chip.page_bytes = 1024 + 21;
    host.round_trip(&options("nand=1024+21 errors=2").stored().unwrap().page.unwrap(), 2);
}

#[test]
fn a_page_of_worst_sectors_is_ready_within_one_and_a_half_times_its_time_on_the_pins() {
    let mut host = Host::writable("nand=2048+64 errors=8");
    let mut raw = vec![0xFF; 2112];
    raw[..2048].iter_mut().step_by(64).for_each(|byte| *byte = 0xFE);
    host.chip.pages.insert(0, raw);
    let start = host.chip.now;
    host.start(Read, &[("LAST", 3), ("SPARE", 1)]);
    while host.get("STATUS", ["BUSY"]) == [1] {}
    let clocks = host.chip.now - start - BUSY_CLOCKS;
    assert!(clocks <= 2 * 2112 * 3 / 2, "{clocks}");
    assert_eq!(host.get("STATUS", ["OK", "MOST_ERRORS"]), [1, 8]);
}

#[test]
fn it_is_safe_from_reset_and_refuses_what_it_cannot_do() {
    for bus in ["axi4-lite", "wishbone"] {
        let mut host = Host::new(&format!("nand=512+16 errors=1 bus={bus}"));
        host.clock([]);
        for register in host.table.clone().iter().filter(|it| it.kind != Kind::Identity) {
            let is_ready = u32::from(register.name == "STATUS") << 1;
            let word = host.access(host.address_of(register.name), None);
            assert_eq!(word, Some(register.reset | is_ready), "{}", register.name);
        }
        let past = [BASE - 4, BASE + 0x34, BASE + 0x100, host.buffer + 528, BASE + 0x800, 0];
        for address in past {
            assert_eq!([None, Some((1, 0xF))].map(|write| host.access(address, write)), [None; 2]);
        }
        assert_eq!([Program, ProgramRaw, Erase].map(|it| host.run(it, &[])), ["PROTECTED"; 3]);
        assert_eq!(host.run(Read, &[("LAST", 1)]), "INVALID");
        assert_eq!(host.run(Read, &[("FIRST", 1)]), "INVALID");
        for (word, strobes) in [(0, 0xF), (6, 0xF), (15, 0xF), (Read as u32, 0x7)] {
            host.access(host.address_of("COMMAND"), Some((word, strobes)));
            assert_eq!(host.outcome(), "INVALID");
        }
        for (first, last) in [(0, 528), (5, 4)] {
            host.set("COLUMNS", &[("FIRST", first), ("LAST", last)]);
            assert_eq!(host.run(ReadRaw, &[]), "INVALID");
        }
        assert_eq!((host.chip.cycles, host.pins.get("nand_wp_n")), (0, 0));

        host.fill(&[1, 2, 3, 4]);
        host.set("INTERRUPT_ENABLE", &[("REFUSED", 1)]);
        host.start(SendCommand, &[("BYTE", 0x90)]);
        assert_eq!(host.access(host.address_of("COMMAND"), Some((Erase as u32, 0xF))), None);
        assert!(host.pins.is_set("irq"));
        assert_eq!([None, Some((0, 0xF))].map(|write| host.access(host.buffer, write)), [None; 2]);
        assert_eq!(host.outcome(), "OK");
        host.start(SendAddress, &[]);
        for offset in [NAND_LOCKED.start(), &0x0C] {
            assert_eq!(host.access(BASE + u64::from(*offset), Some((1, 0xF))), None);
        }
        assert_eq!(host.outcome(), "OK");
        for byte in ID {
            assert_eq!(host.run(Receive, &[]), "OK");
            assert_eq!(host.get("STATUS", ["BYTE"]), [usize::from(byte)]);
        }
        assert_eq!((host.run(Wait, &[]), host.pins.get("nand_ce_n")), ("OK", 0));
        assert_eq!((host.run(Release, &[]), host.pins.get("nand_ce_n")), ("OK", 1));
        host.access(host.buffer, Some((0x0909_0909, 0b0100)));
        assert_eq!(host.contents(4), [1, 2, 9, 4]);
    }
}

#[test]
fn each_fault_of_a_chip_has_its_own_error() {
    let mut host = Host::writable("nand=512+16 errors=1");
    host.set("TIMEOUT", &[]);
    host.set("COLUMNS", &[("FIRST", 511), ("LAST", 513)]);
    for (fault, of_changes, of_reads) in [
        (Fault::Fails, "FAILED", "OK"),
        (Fault::Protected, "PROTECTED", "OK"),
        (Fault::StaysBusy, "TIMEOUT", "TIMEOUT"),
        (Fault::Absent, "ABSENT", "ABSENT"),
        (Fault::StuckAt(0xFF), "ABSENT", "ABSENT"),
        (Fault::StuckAt(0), "ABSENT", "ABSENT"),
    ] {
        host.chip.fault = fault;
        assert_eq!([ProgramRaw, Erase].map(|it| host.run(it, &[])), [of_changes; 2]);
        assert_eq!(host.run(Read, &[]), of_reads);
        let flags = host.get("SECTOR0", ["GOOD", "ERASED", "UNCORRECTABLE"]);
        assert_eq!((flags, host.pins.get("nand_ce_n")), ([0, usize::from(of_reads == "OK"), 0], 1));
    }
    host.chip.fault = Fault::StaysBusy;
    let start = host.chip.now;
    assert_eq!(host.run(Wait, &[]), "TIMEOUT");
    assert!((1024..1200).contains(&(host.chip.now - start)));
}

#[test]
fn raw_bytes_pass_as_they_are_even_after_a_reset_within_an_operation() {
    let mut host = Host::writable("nand=512+16 errors=1");
    for (row_cycles, cut_short) in [(1, Read), (2, Program), (3, Read)] {
        host.start(cut_short, &[]);
        (0..200 + host.random.below(800)).for_each(|_| _ = host.clock([]));
        host.pins.reset();
        host.chip.interrupt();
        let pins = host.clock(["nand_ce_n", "nand_wp_n", "nand_dq_oe"]);
        assert_eq!((pins, host.get("STATUS", ["BUSY", "OK"])), ([1, 0, 0], [0, 0]));

        host.random_timing();
        host.set("CONTROL", &[("WRITABLE", 1), ("ROW_CYCLES", row_cycles)]);
        host.chip.row_cycles = row_cycles;
        host.set("ROW", &[("ADDRESS", 0x03_0201)]);
        let row = 0x03_0201 & ((1 << (8 * row_cycles)) - 1);
        host.fill(&[1, 2, 3, 4, 5, 6, 7, 8]);
        host.set("COLUMNS", &[("FIRST", 1), ("LAST", row_cycles)]);
        assert_eq!(host.run(ProgramRaw, &[]), "OK");
        let mut expected = [0xFF; 8];
        expected[1..=row_cycles].copy_from_slice(&[2, 3, 4][..row_cycles]);
        assert_eq!(host.chip.page(row)[..8], expected);
        host.set("COLUMNS", &[("FIRST", 0), ("LAST", 6)]);
        assert_eq!(host.run(ReadRaw, &[]), "OK");
        assert_eq!(host.contents(8), [&expected[..7], &[8]].concat());
        assert_eq!((host.run(Erase, &[]), host.chip.pages.len()), ("OK", 0));
        assert_eq!((host.run(Read, &[]), host.get("STATUS", ["ERASED"])), ("OK", [1]));
    }
}
