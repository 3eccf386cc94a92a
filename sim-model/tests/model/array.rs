//! The array codes: vectors, sizes, the rule for shapes, and the definition of status.

use std::collections::HashMap;

use crate::common::{
    all_words, assert_exact_status, assert_refused, assert_vector, code, try_code,
};
use lmecc_model::{Code, Level, Status};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

fn array(q: u32, rows: usize, cols: usize, rest: &str) -> String {
    format!("code=array levels={q} rows={rows} cols={cols} {rest}")
}

fn fact(code: &Code, key: &str) -> Value {
    code.scheme().describe().facts.into_iter().find(|(name, _)| *name == key).expect(key).1
}

#[test]
fn every_variant_gives_its_vector() {
    for (q, rest, data, stored, received) in [
        (5, "", "1 3", "1 2 3 4 1 4", "1 2 0 1 1 4"),
        (8, "delta=2", "7 3", "7 0 3 3 0 2", "6 2 3 3 0 2"),
        (32, "delta=2 pack=arithmetic", "7 30 12 3", "7 3 30 0 21 12", "7 3 30 0 19 13"),
        (16, "delta=2 pack=arithmetic pack-into=row", "7 14 3", "7 1 14 0 3 9", "7 1 14 0 5 7"),
        (16, "delta=1 pack=bit-field pack-into=row", "7 15 3", "7 9 15 1 3 9", "6 8 15 1 3 9"),
    ] {
        assert_vector(&array(q, 2, 3, rest), data, stored, received, data, Status::Corrected);
    }
    let flagged = Status::Uncorrectable;
    assert_vector(&array(5, 2, 3, ""), "1 3", "1 2 3 4 1 4", "2 2 4 4 1 4", "2 4", flagged);
    // Levels form no ring: the 7 cannot rise to 0.
    assert_vector(&array(8, 2, 3, "delta=2"), "7 3", "7 0 3 3 0 2", "0 0 3 3 0 2", "0 3", flagged);
}

#[test]
fn the_corner_balances_its_row_and_not_its_column() {
    // The rows 1 0 4 and 2 0 3.
    assert_eq!(code(&array(8, 2, 3, "delta=2")).encode(&[1, 0]).unwrap(), [1, 0, 0, 3, 4, 2]);
}

#[test]
fn the_published_size_gives_its_check_cells_and_its_rate() {
    let data: Vec<Level> = (0..90).map(|at| (37 * at + 5) % 512).collect();
    for (rest, spacing, radix, last_column) in [
        ("delta=7 pack=bit-field", 32, 16, [109, 233, 261, 225, 173, 41, 101, 97, 13]),
        ("delta=9 pack=arithmetic", 37, 14, [125, 124, 49, 46, 376, 79, 189, 388, 53]),
    ] {
        let code = code(&array(512, 9, 11, rest));
        let word = code.encode(&data).unwrap();
        assert_eq!(std::array::from_fn(|row| word[(10 - row) * 9 + row]), last_column);
        assert_eq!([fact(&code, "pack_spacing"), fact(&code, "pack_radix")], [spacing, radix]);
        assert_eq!(format!("{:.2}", code.rate()), "0.91");
    }
    assert_eq!(format!("{:.2}", code(&array(512, 9, 11, "")).rate()), "0.81");
}

#[test]
fn sizes_and_largest_deltas_are_those_of_the_table() {
    for (q, rows, cols, n, plain, column, row) in [
        (16, 4, 5, 20, 12, (16, [1, 1]), (15, [1, 0])),
        (64, 6, 7, 42, 30, (36, [3, 3]), (35, [4, 1])),
        (512, 9, 11, 99, 80, (90, [9, 7]), (88, [14, 7])),
        (256, 10, 11, 110, 90, (100, [7, 7]), (99, [7, 3])),
        (256, 16, 17, 272, 240, (256, [7, 7]), (255, [7, 3])),
    ] {
        for rest in ["", "delta=1"] {
            let code = code(&array(q, rows, cols, rest));
            assert_eq!((code.k(), code.n()), (plain, n));
        }
        for (line, (k, deltas)) in [("column", column), ("row", row)] {
            for (pack, largest) in ["arithmetic", "bit-field"].into_iter().zip(deltas) {
                let with = |delta: u32| {
                    array(q, rows, cols, &format!("delta={delta} pack={pack} pack-into={line}"))
                };
                for code in (1..=largest).map(|delta| code(&with(delta))) {
                    assert_eq!((code.k(), code.n()), (k, n));
                    assert_eq!(fact(&code, "largest_delta"), largest);
                }
                let advice = match largest {
                    0 => "no --delta does".into(),
                    _ => format!("the largest that fits is --delta {largest}"),
                };
                for delta in [largest + 1, q / 2, u32::MAX] {
                    assert_refused(&with(delta), &advice);
                }
            }
        }
    }
}

#[test]
fn a_shape_is_accepted_exactly_when_no_two_bursts_share_their_syndromes() {
    for (q, widest) in [(2, 15), (3, 9), (4, 6)] {
        for (rows, cols) in (2..=widest).flat_map(|cols| (2..=cols).map(move |rows| (rows, cols))) {
            // A burst is its own row syndrome, so only its own diagonals can look alike.
            let is_located = |burst: Vec<Level>| {
                let mut columns = burst;
                columns.resize(cols, 0);
                (1..cols)
                    .all(|shift| (0..cols).any(|at| columns[at] != columns[(at + shift) % cols]))
            };
            let locates = all_words(rows, q).skip(1).all(is_located);
            assert_eq!(try_code(&array(q, rows, cols, "")).is_ok(), locates, "{rows} x {cols}");
        }
    }
}

#[test]
fn small_codes_follow_the_definition_of_status_on_every_input() {
    for (q, rows, cols, rest) in [
        (2, 2, 4, ""),
        (2, 3, 5, ""),
        (3, 2, 3, ""),
        (5, 2, 3, ""),
        (3, 2, 4, "delta=1"),
        (4, 2, 3, "delta=1"),
        (8, 2, 3, "delta=2"),
        (7, 2, 3, "delta=3"),
        (8, 2, 3, "delta=1 pack=arithmetic"),
        (6, 2, 3, "delta=1 pack=arithmetic pack-into=row"),
        (8, 2, 3, "delta=1 pack=arithmetic pack-into=row"),
    ] {
        assert_exact_status(&array(q, rows, cols, rest));
    }
}

/// The smallest bit-field codes, and packed codes with moves of 2, have too many words for a map.
#[test]
fn larger_packed_codes_accept_the_balls_of_their_codewords_and_nothing_else() {
    for (q, rest) in [
        (12, "delta=1 pack=bit-field"),
        (10, "delta=1 pack=bit-field pack-into=row"),
        (10, "delta=2 pack=arithmetic pack-into=row"),
    ] {
        let code = code(&array(q, 2, 3, rest));
        let guarantee = code.scheme().guarantee();
        let moves = guarantee.corrects.as_ref().unwrap().moves();
        let ball_size = |data: Vec<Level>| {
            let bursts = |diagonal: &[Level]| {
                diagonal.iter().map(|&level| moves.reads(q, level).count()).product::<usize>() - 1
            };
            1 + code.encode(&data).unwrap().chunks(2).map(bursts).sum::<usize>()
        };
        let accepted = all_words(6, q).filter(|read| decodes_soundly(&code, read)).count();
        assert_eq!(accepted, all_words(code.k(), q).map(ball_size).sum::<usize>(), "{rest}");
    }
}

/// Whether the word is accepted. If so, it must be a burst away from the codeword of its data.
fn decodes_soundly(code: &Code, read: &[Level]) -> bool {
    let decoded = code.decode(read).unwrap();
    let accepted = decoded.status != Status::Uncorrectable;
    if accepted {
        assert_eq!(code.encode(&decoded.data).unwrap(), decoded.codeword, "{code:?}: {read:?}");
        let guarantee = code.scheme().guarantee();
        assert!(guarantee.must_correct(code.q(), &decoded.codeword, read), "{code:?}: {read:?}");
    }
    accepted
}

#[test]
fn large_codes_correct_any_burst_and_stay_sound_past_it() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    for (q, rows, cols, rest) in [
        (512, 63, 67, ""),
        (509, 2, 4097, ""),
        (100, 6, 9, "delta=49"),
        (512, 9, 11, "delta=7 pack=bit-field"),
        (512, 9, 11, "delta=9 pack=arithmetic"),
        (512, 9, 11, "delta=14 pack=arithmetic pack-into=row"),
        (256, 16, 17, "delta=3 pack=bit-field pack-into=row"),
        (512, 62, 67, "delta=10 pack=arithmetic pack-into=row"),
        (512, 24, 151, "delta=1 pack=arithmetic"),
        (512, 2, 4096, "delta=127 pack=arithmetic pack-into=row"),
    ] {
        let code = code(&array(q, rows, cols, rest));
        let moves = code.scheme().guarantee().corrects.unwrap().moves().clone();
        for round in 0..100 {
            let lowest = if round % 10 == 0 { q - 1 } else { 0 };
            let data: Vec<_> =
                (0..code.k()).map(|_| rng.random_range(lowest..q) as Level).collect();
            let written = code.encode(&data).unwrap();
            let mut read = written.clone();
            for cell in &mut read[rng.random_range(0..cols) * rows..][..rows] {
                *cell = cell.wrapping_add_signed(rng.random_range(moves.steps(q, *cell)) as i16);
            }
            let decoded = code.decode(&read).unwrap();
            assert_eq!((decoded.data, decoded.codeword), (data, written), "{rest}");
            read[rng.random_range(0..code.n())] = rng.random_range(0..q) as Level;
            decodes_soundly(&code, &read);
        }
    }
}

#[test]
fn a_refusal_names_a_choice_that_works() {
    for (text, advice) in [
        (array(16, 3, 4, ""), "past 2 rows; the nearest that can is --cols 5"),
        (array(16, 4, 6, ""), "the nearest that can is --cols 5 or --cols 7"),
        (array(16, 9, 10, ""), "the nearest that can is --cols 11"),
        (array(16, 2, 0, ""), "the nearest that can is --cols 3"),
        (array(16, 1, 5, ""), "at least 2 rows, not 1; the nearest is --rows 2 --cols 5"),
        (array(16, 3, 5000, ""), "past the limit of 4096; the nearest that fits is --cols 2049"),
        (array(16, 64, 67, ""), "the nearest that fits is --rows 63 --cols 67"),
        (array(16, 4_000_000_000, 4_294_967_291, ""), "--rows 63 --cols 67"),
        (array(16, 4, 5, "delta=8"), "the largest that fits is --delta 7"),
        (array(2, 4, 5, "delta=1"), "drop --delta"),
        (array(16, 4, 5, "delta=0"), "use --delta 1"),
        (array(16, 4, 5, "delta=1 pack=bit-field pack-into=row"), "or use -q 26 --delta 1"),
        (array(16, 4, 5, "pack=arithmetic"), "such as --delta 1"),
        (array(16, 4, 5, "delta=1 pack-into=row"), "add --pack arithmetic"),
        (array(16, 4, 5, "data-cells=12"), "no use for --data-cells"),
        ("code=array levels=16 rows=4".into(), "--rows 4 --cols 5"),
    ] {
        assert_refused(&text, advice);
    }
}

#[test]
fn the_fingerprint_follows_the_stored_format() {
    let mut formats = HashMap::new();
    for (format, rest) in [
        (0, ""),
        (0, "pack=none"),
        (1, "delta=3"),
        (2, "delta=2"),
        (3, "delta=3 pack=arithmetic"),
        (3, "delta=3 pack=arithmetic pack-into=column"),
        (4, "delta=3 pack=arithmetic pack-into=row"),
        (5, "delta=3 pack=bit-field"),
        (5, "delta=2 pack=bit-field"),
    ] {
        let fingerprint = code(&array(256, 4, 5, rest)).fingerprint();
        assert_eq!(*formats.entry(fingerprint).or_insert(format), format, "{rest}");
    }
    assert_eq!(formats.len(), 6);
}

#[test]
fn the_drawing_shows_each_stored_cell_and_the_checks() {
    for (rest, rows) in [
        ("", "   0   2  [4]\n  [5] [1] [3]\n"),
        ("delta=1 pack=arithmetic", "   0   2  [4]\n   5   1  [3]\n"),
        ("delta=1 pack=arithmetic pack-into=row", "   0   2   4\n  [5] [1] [3]\n"),
    ] {
        let figure = code(&array(16, 2, 3, rest)).scheme().describe().figure.unwrap();
        assert!(figure.contains(rows) && figure.contains("cells 0 to 1, or 2 to 3"), "{figure}");
    }
    let hints = code(&array(16, 4, 5, "delta=1")).scheme().describe().hints;
    assert_eq!(hints, ["--pack arithmetic --pack-into column holds 16 data cells in this array."]);
}
