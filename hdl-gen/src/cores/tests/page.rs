//! The page cores, and so each of their parts, against the page format and the model of their timing.

use std::collections::VecDeque;

use lmecc_model::page::PageFormat;
use lmecc_model::random::Random;
use lmecc_model::stream;

use super::super::Built;
use super::{core, design};
use crate::interface::{Role, Way};
use crate::rtl::simulator::{Simulator, levels_of, number_of};

const STATUS: [&str; 6] =
    ["erased", "uncorrectable", "crc_error", "cells_up", "cells_down", "length_error"];

/// What came out for a packet: its bytes, `tuser`, and a reader's [`STATUS`].
struct Page(Vec<u8>, bool, Vec<u64>);

/// Packets have their places as their numbers.
fn stream_through(core: &Built, packets: &[Vec<u8>], random: &mut Random) -> Vec<Page> {
    let (module, lanes) = (&core.module, core.module.port("s_axis_tkeep").width());
    let mut simulator = Simulator::after_reset(module, random);
    let mut model = stream::Chain::new(&core.timing, false);
    let beats = packets.iter().zip(0u32..).flat_map(|(packet, number)| {
        packet
            .chunks(lanes)
            .enumerate()
            .map(move |(at, beat)| (beat, (at + 1) * lanes >= packet.len(), number))
    });
    let (mut beats, mut is_offered) = (beats.collect::<VecDeque<_>>(), false);
    let (mut pages, mut bytes) = (Vec::new(), Vec::new());
    for clock in 0..1_000_000 {
        let [gaps, stalls] = [[0, 0], [1, 2], [2, 0], [0, 1]][clock / 40 % 4];
        is_offered |= !beats.is_empty() && random.below(4) >= gaps;
        let is_ready = random.below(4) >= stalls;
        let (beat, is_last, number) =
            if is_offered { beats[0] } else { (&[][..], random.one_in(2), 99) };
        let lane =
            |at: usize| levels_of(beat.get(at).map_or_else(|| random.bits(), |&it| it.into()), 8);
        simulator.put_bits("s_axis_tdata", &Vec::from_iter((0..lanes).flat_map(lane)));
        simulator.put_bits("s_axis_tkeep", &Vec::from_iter((0..lanes).map(|at| at < beat.len())));
        simulator.put("s_axis_tlast", is_last);
        simulator.put("s_axis_tvalid", is_offered);
        simulator.put("m_axis_tready", is_ready);
        module
            .find_port("page_number")
            .into_iter()
            .for_each(|_| simulator.put("page_number", number));
        let offer = simulator.is_set("m_axis_tvalid").then(|| simulator.is_set("m_axis_tlast"));
        let seen = (simulator.is_set("s_axis_tready"), offer);
        assert_eq!(
            seen,
            model.clock(false, is_offered.then_some(is_last), is_ready),
            "{:?}",
            core.timing
        );
        if let Some(ends) = offer.filter(|_| is_ready) {
            let (data, keep) = (simulator.bits("m_axis_tdata"), simulator.bits("m_axis_tkeep"));
            bytes
                .extend(data.chunks(8).zip(keep).filter(|it| it.1).map(|it| number_of(it.0) as u8));
            if ends {
                let ports = STATUS.map(|name| format!("status_{name}"));
                let status = ports
                    .iter()
                    .filter(|it| module.find_port(it).is_some())
                    .map(|it| simulator.get(it))
                    .collect();
                pages.push(Page(
                    std::mem::take(&mut bytes),
                    simulator.is_set("m_axis_tuser"),
                    status,
                ));
            }
        }
        if is_offered && seen.0 {
            (_, is_offered) = (beats.pop_front(), false);
        }
        simulator.clock();
        if pages.len() == packets.len() {
            return pages;
        }
    }
    panic!("{:?} is stuck", core.timing)
}

fn check(options: &str, random: &mut Random) {
    let (stored, cores) = design(options);
    let format: &PageFormat = stored.page.as_ref().unwrap();
    let (bytes, cells) = (format.page_bytes(), format.stored_bytes());
    // The second packet is too long, and the fourth too short if it can be.
    let resized = |mut packets: Vec<Vec<u8>>| {
        packets[1].extend([0; 9]);
        let short = packets[3].len().div_ceil(2);
        packets[3].truncate(short);
        packets
    };
    let data = resized((0..6).map(|_| (0..bytes).map(|_| random.bits() as u8).collect()).collect());
    let written = stream_through(core(&cores, Role::Page(Way::Encode)), &data, random);
    for ((packet, Page(given, is_flagged, _)), number) in data.iter().zip(&written).zip(0..) {
        let mut page = packet.clone();
        page.resize(bytes, 0xFF);
        assert_eq!(*given, format.numbered(number).write(&page).unwrap(), "{options}");
        assert_eq!(*is_flagged, packet.len() != bytes, "{options}");
    }

    let mut read: Vec<_> = written.into_iter().map(|page| page.0).collect();
    read[5].fill(format.erased_stored_byte());
    for (packet, flips) in read.iter_mut().zip([1, 0, 2, 0, 12, 1]) {
        (0..flips).for_each(|_| packet[random.below(cells)] ^= 1);
    }
    let read = resized(read);
    let decoded = stream_through(core(&cores, Role::Page(Way::Decode)), &read, random);
    for ((packet, Page(given, is_flagged, status)), number) in read.iter().zip(decoded).zip(0..) {
        let mut page = packet.clone();
        page.resize(cells, format.erased_stored_byte());
        let (reading, is_misfit) = (format.numbered(number).reading(&page), packet.len() != cells);
        let found = reading.status;
        let flags = [found.erased, found.uncorrectable, found.crc_error].map(u64::from);
        let counts = [found.cells_up.into(), found.cells_down.into(), is_misfit.into()];
        assert_eq!(status, [flags, counts].concat(), "{options}: page {number}");
        assert_eq!(is_flagged, found.is_bad() || is_misfit, "{options}");
        let is_unknown = found.erased || !reading.miscorrected_words.is_empty();
        assert!(is_unknown || given == reading.bytes[..bytes], "{options}: page {number}");
    }
}

fn check_random_shapes(codes: &[&str], rounds: usize, most_bytes: usize) {
    let mut random = Random::new(7, rounds as u64);
    for code in codes.iter().cycle().take(rounds * codes.len()) {
        let [bus, lanes] = [(); 2].map(|()| *random.pick(&[1, 2, 3, 4, 5, 8, 16]));
        let extra = *random.pick(&["", "", "crc=none", "scramble"]);
        let bytes = 1 + random.below(most_bytes);
        check(
            &format!("{code} page-bytes={bytes} bus-bytes={bus} lanes={lanes} {extra}"),
            &mut random,
        );
    }
}

#[test]
fn pages_of_short_words_are_written_and_read() {
    let codes = [
        "levels=16 down=1 symmetric data-cells=4",
        "levels=16 down=1 symmetric data-cells=7 packed patterns stages=0",
        "levels=10 down=2 data-cells=9 map=7,0,1,2,3,4,5,6",
        "code=non-systematic levels=8 down=1 data-cells=20",
        "code=bch levels=2 data-cells=32 errors=1 guard=1 packed",
    ];
    check_random_shapes(&codes, 8, 60);
}

#[test]
fn pages_of_sectors_are_written_and_read() {
    let codes = [
        "code=bch levels=2 data-cells=96 errors=5 packed",
        "code=bch levels=4 data-cells=61 errors=5 guard=1",
        "code=bch levels=8 use=0,3,5 data-cells=50 errors=5",
    ];
    check_random_shapes(&codes, 4, 30);
}

#[test]
fn nand_pages_are_written_and_read() {
    for options in [
        "nand=1024+32 errors=2 bus-bytes=1 lanes=1",
        "nand=1024+6 errors=1 bus-bytes=16 lanes=5",
        "nand=1024+32 errors=1 layout=sectors meta-bytes=3 scramble bus-bytes=4 lanes=3",
    ] {
        check(options, &mut Random::new(9, 0));
    }
}

#[test]
#[ignore = "takes minutes; make sweep-codes runs it"]
fn sweep_of_every_size_of_sector() {
    let mut random = Random::new(11, 0);
    for _ in 0..60 {
        let plan =
            *random.pick(&["levels=2 packed", "levels=4", "levels=7 use=0,2,4,6", "levels=5"]);
        let (k, t) = match random.one_in(3) {
            true => (513 + random.below(600), 1 + random.below(4)),
            false => (1 + (random.below(3000) >> random.below(8)), 5 + random.below(24)),
        };
        let [bus, lanes, pace] =
            [&[1, 2, 3, 8][..], &[1, 2, 5, 16], &[1, 1, 2, 3]].map(|it| *random.pick(it));
        let (guard, bytes) = (random.below(2), 8 + random.below(k / 4 + 1));
        let buses = format!("page-bytes={bytes} bus-bytes={bus} lanes={lanes} pace={pace}");
        check(
            &format!("code=bch {plan} data-cells={k} errors={t} guard={guard} {buses}"),
            &mut random,
        );
    }
}

#[test]
fn every_kind_of_search_finds_the_roots() {
    for (shape, modules) in [
        ("data-cells=720 errors=28 bus-bytes=1 lanes=1", &["split", "passes_ram"][..]),
        ("data-cells=2400 errors=13 bus-bytes=1 lanes=1", &["split", "terms_ram"]),
        ("data-cells=2400 errors=13 bus-bytes=4 lanes=4 guard=1", &["fold"]),
    ] {
        let options = format!("code=bch levels=2 packed page-bytes=80 {shape}");
        let all = core(&design(&options).1, Role::Page(Way::Decode)).module.all();
        for wanted in modules {
            let names = Vec::from_iter(all.iter().map(|it| &it.name));
            assert!(names.iter().any(|name| name.ends_with(wanted)), "{shape}: {names:?}");
        }
        check(&options, &mut Random::new(5, 0));
    }
}

#[test]
fn words_with_two_clocks_each_need_no_wide_multiplexer() {
    let options = "levels=16 down=1 symmetric data-cells=16 page-bytes=2048";
    let (_, cores) = design(options);
    for way in Way::BOTH {
        assert!(core(&cores, Role::Page(way)).timing.contains(&stream::Part::Gather(1)));
    }
    check(options, &mut Random::new(3, 0));
}
