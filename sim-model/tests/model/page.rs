//! The page format against its vectors and a bit-by-bit reading of its rules.

use lmecc_model::page::{PageFormat, PageStatus};
use lmecc_model::{Code, Level};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

fn format(code: Value, page: Value) -> PageFormat {
    let code = Code::new(&serde_json::from_value(code).unwrap()).unwrap();
    PageFormat::new(&code, &serde_json::from_value(page).unwrap()).unwrap()
}

fn plus_minus_one(q: u32, k: u32) -> Value {
    json!({ "levels": q, "data-cells": k, "down": 1, "symmetric": true })
}

fn two_bytes() -> PageFormat {
    format(plus_minus_one(16, 4), json!({ "page-bytes": 2 }))
}

fn moved(cells: &[u8], moves: &[(usize, i8)]) -> Vec<u8> {
    let mut cells = cells.to_vec();
    moves.iter().for_each(|&(at, step)| cells[at] = cells[at].wrapping_add_signed(step));
    cells
}

fn flags(status: PageStatus) -> String {
    let all = [
        (status.erased, "erased"),
        (status.uncorrectable, "uncorrectable"),
        (status.crc_error, "crc"),
    ];
    all.iter().filter(|(is_set, _)| *is_set).map(|(_, name)| *name).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_vectors_are_written() {
    let stored = [11, 9, 6, 12, 3, 9, 0, 0, 5, 1, 5, 0, 9, 15, 12, 7, 15, 1, 0, 3, 12];
    assert_eq!(two_bytes().write(&[0x12, 0xA5]).unwrap(), stored);
    assert_eq!(two_bytes().write(&[0xFF, 0xFF]).unwrap(), [0; 21]);
    let plain = format(
        json!({ "levels": 10, "down": 2, "data-cells": 4 }),
        json!({ "page-bytes": 2, "crc": "none" }),
    );
    assert_eq!(
        plain.write(&[0x12, 0xA5]).unwrap(),
        [5, 2, 3, 6, 3, 0, 6, 0, 6, 0, 0, 0, 0, 0, 0, 0]
    );
    for (q, cells) in [(16, 13_338), (8, 21_888)] {
        assert_eq!(
            format(plus_minus_one(q, 16), json!({ "page-bytes": 4096 })).page_cells(),
            cells
        );
    }
}

#[test]
fn the_vectors_are_read() {
    let format = two_bytes();
    let (page, erased) = (format.write(&[0x12, 0xA5]).unwrap(), vec![0; 21]);
    for (cells, bytes, flagged, up, down) in [
        (moved(&page, &[(0, -1), (1, 1), (5, 1)]), [0x12, 0xA5], "", 2, 1),
        (moved(&page, &[(0, 2)]), [0x62, 0xA5], "crc", 0, 1),
        (moved(&erased, &[(0, 1), (3, 1), (9, 1), (20, 1)]), [0xFF; 2], "erased", 4, 0),
        (moved(&erased, &[(2, 9)]), [0xFF; 2], "erased", 0, 0),
        // The threshold, and one past it.
        (moved(&erased, &[(2, 9), (8, 9)]), [0xFF; 2], "erased", 0, 0),
        (moved(&erased, &[(2, 9), (8, 9), (20, 1)]), [0xFF, 0x2F], "crc", 1, 0),
        // A byte too large: its word stays as received, and a data cell gives ones.
        (moved(&page, &[(6, 16)]), [0x12, 0xA5], "uncorrectable", 0, 0),
        (moved(&page, &[(0, 16), (1, 1)]), [0xF0, 0xA5], "uncorrectable crc", 0, 0),
    ] {
        let (read, status) = format.read(&cells).unwrap();
        assert_eq!(
            (&read[..], &*flags(status), status.cells_up, status.cells_down),
            (&bytes[..], flagged, up, down),
            "{cells:?}"
        );
    }
}

#[test]
fn a_level_that_no_pattern_has_gives_ones_and_a_bad_page() {
    let format = format(
        json!({ "levels": 10, "down": 2, "data-cells": 4 }),
        json!({ "page-bytes": 1, "crc": "none", "map": "binary" }),
    );
    let read = |data: [Level; 4]| {
        let cells: Vec<_> =
            format.code().encode(&data).unwrap().iter().map(|&level| level as u8).collect();
        let (bytes, status) = format.read(&cells).unwrap();
        (bytes[0], flags(status))
    };
    assert_eq!(read([1, 8, 2, 7]), (0b0011_1101, "uncorrectable".into()));
    assert_eq!(read([1, 2, 2, 0]), (0b0010_1001, String::new()), "padding is not checked");
}

fn crc32c(bytes: &[u8]) -> u32 {
    let shift = |crc: u32, _| (crc >> 1) ^ ((crc & 1) * 0x82F6_3B78);
    !bytes.iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), shift))
}

#[test]
fn any_page_follows_the_rules_and_survives_drift() {
    assert_eq!(crc32c(b"123456789"), 0xE306_9283);
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    for _ in 0..400 {
        let q = [4, 5, 8, 10, 16, 32, 100, 128, 256][rng.random_range(0..9)];
        let (k, bits) = (rng.random_range(1..20), u32::ilog2(q) as usize);
        let page: Vec<u8> = (0..rng.random_range(1..40)).map(|_| rng.random()).collect();
        let mut map: Vec<usize> = (0..1 << bits).collect();
        rand::seq::SliceRandom::shuffle(&mut map[..], &mut rng);
        let (has_crc, patterns) = (rng.random(), q.is_power_of_two() && rng.random());
        let listed = map.iter().map(usize::to_string).collect::<Vec<_>>().join(",");
        let crc = if has_crc { "crc32c" } else { "none" };
        let format = format(
            plus_minus_one(q, k),
            json!({ "page-bytes": page.len(), "map": listed, "crc": crc, "patterns": patterns }),
        );

        let mut sealed = page.clone();
        if has_crc {
            sealed.extend((crc32c(&page) ^ crc32c(&vec![0xFF; page.len()]) ^ !0).to_le_bytes());
        }
        let mut text: String = sealed.iter().map(|byte| format!("{byte:08b}")).collect();
        text += &"1".repeat(text.len().next_multiple_of(k as usize * bits) - text.len());
        let level = |at: usize| {
            let pattern = usize::from_str_radix(&text[at..at + bits], 2).unwrap();
            map.iter().position(|&stands_for| stands_for == pattern).unwrap() as Level
        };
        let data: Vec<_> = (0..text.len()).step_by(bits).map(level).collect();
        let levels: Vec<_> =
            data.chunks(k as usize).flat_map(|word| format.code().encode(word).unwrap()).collect();
        let cells = |levels: &[Level]| -> Vec<u8> {
            levels
                .iter()
                .map(|&level| if patterns { map[usize::from(level)] as u8 } else { level as u8 })
                .collect()
        };
        assert_eq!(format.write(&page).unwrap(), cells(&levels), "{format:?}");

        let drift = |level: &Level| (level + rng.random_range(0..3)).clamp(1, q as Level) - 1;
        let drifted: Vec<_> = levels.iter().map(drift).collect();
        let count = |way| {
            drifted.iter().zip(&levels).filter(|(read, was)| read.cmp(was) == way).count() as u32
        };
        let (read, status) = format.read(&cells(&drifted)).unwrap();
        assert_eq!((read, status.is_bad()), (page, false));
        assert_eq!(
            (status.cells_up, status.cells_down),
            (count(std::cmp::Ordering::Greater), count(std::cmp::Ordering::Less))
        );
    }
}

#[test]
fn the_fingerprint_follows_every_page_option_and_no_spelling() {
    let print = |mut page: Value| {
        page["page-bytes"] = page.get("page-bytes").cloned().unwrap_or(512.into());
        format(plus_minus_one(8, 16), page).fingerprint()
    };
    let usual = print(json!({}));
    assert_eq!(usual, "80767e2bfa707486", "devices hold pages under this name");
    assert_eq!(
        usual,
        print(
            json!({ "map": "7, 6,4,5,1,0,2,3", "crc": "crc32c", "patterns": false, "erased-level": 0, "erased-threshold": 2 })
        )
    );
    for other in [
        json!({ "page-bytes": 513 }),
        json!({ "crc": "none" }),
        json!({ "map": "binary" }),
        json!({ "patterns": true }),
        json!({ "erased-level": 7 }),
        json!({ "erased-threshold": 3 }),
    ] {
        assert_ne!(usual, print(other));
    }
}

#[test]
fn a_buffer_of_the_wrong_length_is_refused() {
    assert_eq!(
        two_bytes().write(&[0]).unwrap_err().to_string(),
        "expected 2 bytes in a page, but found 1"
    );
    assert_eq!(
        two_bytes().read(&[0; 22]).unwrap_err().to_string(),
        "expected 21 cells in a page, but found 22"
    );
}

fn scrambled(page_bytes: usize) -> PageFormat {
    format(plus_minus_one(16, 4), json!({ "page-bytes": page_bytes, "scramble": true }))
}

fn keystream(format: &PageFormat, number: u32) -> Vec<u8> {
    let mut key = vec![0; format.page_bytes()];
    format.numbered(number).scramble(&mut key);
    key
}

/// Those of docs/pages.md, which were worked out from its text.
#[test]
fn the_scrambled_vectors_are_written() {
    for (number, key, crc) in [
        (0, "912CFBE643F4C40FA432BC9E", "4F0FCC56"),
        (1, "32A4D3B58F5228059E6231D3", "467B2F19"),
        (u32::MAX, "6ED3741943CBB47F47F2BC1E", "3386AB60"),
    ] {
        let sealed = scrambled(12).numbered(number).sealed(&[0; 12]);
        let hex: String = sealed.iter().map(|byte| format!("{byte:02X}")).collect();
        assert_eq!(hex, format!("{key}{crc}"));
    }
}

#[test]
fn scrambling_evens_out_the_levels_and_parts_neighbours() {
    let (format, short) = (scrambled(4096), scrambled(64));
    let text: Vec<_> = b"Cells drift a little. ".iter().copied().cycle().take(4096).collect();
    // The last has the seed 0.
    for number in [0, 1, 255, 65_535, u32::MAX, 0x9E37_79B9] {
        for page in [&text[..], &[0; 4096]] {
            let (cells, mut counts) = (format.numbered(number).write(page).unwrap(), [0; 16]);
            cells
                .chunks(7)
                .flat_map(|word| &word[..4])
                .for_each(|&cell| counts[usize::from(cell)] += 1);
            assert!(counts.iter().all(|count| (420..605).contains(count)), "{number}: {counts:?}");
        }
    }
    // The keystream is affine in the number, so these are all the ways in which neighbours differ.
    for flipped in (0..32).flat_map(|bit| [1 << bit, u32::MAX >> bit]) {
        let (one, other) = (keystream(&short, 0), keystream(&short, flipped));
        let apart: u32 = one.iter().zip(&other).map(|(a, b)| (a ^ b).count_ones()).sum();
        assert!(one[0] != other[0] && (200..312).contains(&apart), "{flipped:x}: {apart}");
    }
}

#[test]
fn a_page_fails_its_crc_under_every_other_number() {
    for page_bytes in (1..40).chain([4096]) {
        let (format, page) = (scrambled(page_bytes), vec![0; page_bytes]);
        let stored = keystream(&format, 0);
        let crc = |number| {
            let (format, mut page) = (format.numbered(number), stored.clone());
            format.scramble(&mut page);
            u32::from_le_bytes(*format.sealed(&page).last_chunk().unwrap())
        };
        // What the 32 bits of a number add to the CRC of the same cells is linearly independent.
        let mut basis = Vec::new();
        for bit in 0..32 {
            let rest =
                basis.iter().fold(crc(1 << bit) ^ crc(0), |rest: u32, own| rest.min(rest ^ own));
            assert_ne!(rest, 0, "{page_bytes} bytes");
            basis.push(rest);
        }
        let cells = format.numbered(5).write(&page).unwrap();
        assert_eq!(flags(format.numbered(4).read(&cells).unwrap().1), "crc");
    }
}

#[test]
fn only_erased_cells_are_an_erased_scrambled_page() {
    let format = scrambled(6);
    for number in [0, 1, u32::MAX] {
        let (key, format) = (keystream(&format, number), format.numbered(number));
        let inverse = key.iter().map(|byte| !byte).collect();
        for page in [vec![0xFF; 6], key, inverse] {
            let (read, status) = format.read(&format.write(&page).unwrap()).unwrap();
            assert_eq!((read, flags(status)), (page, "".into()));
        }
        let drifted = moved(&vec![0; format.stored_bytes()], &[(0, 1), (3, 1), (9, 1), (20, 1)]);
        let (read, status) = format.read(&drifted).unwrap();
        assert_eq!((read, flags(status), status.cells_up), (vec![0xFF; 6], "erased".into(), 4));
    }
}
