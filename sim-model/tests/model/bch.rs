//! The BCH code against its vectors, and against a bit-by-bit reading of its rules.

use crate::common::{all_words, assert_exact_status, assert_refused, assert_vector, code};
use lmecc_model::Status::{Clean, Corrected, Uncorrectable};
use lmecc_model::{Code, Level};
use rand::seq::index::sample;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

fn fact(code: &Code, key: &str) -> Value {
    let facts = code.scheme().describe().facts;
    facts.into_iter().find(|(own, _)| *own == key).map_or(Value::Null, |(_, value)| value)
}

#[test]
fn the_vectors_hold() {
    let spaced = |bits: &str| bits.chars().map(|bit| format!("{bit} ")).collect::<String>();
    let (binary, gray) =
        ("levels=2 data-cells=7 errors=2", "levels=8 data-cells=8 errors=1 guard=1");
    let stored = "1 0 1 1 0 0 1 0 0 0 1 1 1 1 0";
    for (options, data, stored, received, status) in [
        (binary, "1011001", stored, "0 0 1 1 0 0 1 0 0 1 1 1 1 1 0", Corrected),
        (binary, "1011001", stored, "0 1 1 1 0 1 1 0 0 0 1 1 1 1 0", Uncorrectable),
        (gray, "10110010", "6 7 7 5 3", "6 6 7 5 3", Corrected),
        (gray, "10110010", "6 7 7 5 3", "6 6 7 4 3", Uncorrectable),
        (
            "levels=16 down=1 symmetric data-cells=8 errors=2",
            "10110010",
            "6 9 0 6 9 3 9 3 9",
            "7 8 1 3 9 5 10 3 9",
            Corrected,
        ),
        (
            "levels=16 use=[0,5,9,12,15] data-cells=12 errors=1 block=9",
            "111100101101",
            "12 15 9 0 5 0 15 5 0",
            "9 15 9 0 7 0 15 5 0",
            Corrected,
        ),
    ] {
        let out = if status == Corrected { data.into() } else { data.replace('1', "0") };
        assert_vector(
            &format!("code=bch {options}"),
            &spaced(data),
            stored,
            received,
            &spaced(&out),
            status,
        );
    }
}

#[test]
fn the_sizes_are_those_of_the_specification() {
    for (options, block, m, r, n) in [
        ("levels=2 data-cells=64 errors=1 guard=1", None, 7, 8, 72),
        ("levels=2 data-cells=64 errors=2 guard=1", None, 7, 15, 79),
        ("levels=8 use=[0,3,6,7] data-cells=128 errors=4", None, 8, 32, 80),
        ("levels=16 down=1 symmetric data-cells=64 errors=2", Some(18), 7, 14, 32),
        ("levels=2 data-cells=4096 errors=8", None, 13, 104, 4200),
        ("levels=16 use=[0,5,9,12,14,15] data-cells=8192 errors=45", Some(18), 14, 630, 3501),
        ("levels=8 data-cells=8192 errors=199", None, 14, 2716, 3637),
    ] {
        let code = code(&format!("code=bch {options}"));
        let found = ["block", "field_bits", "check_bits"].map(|key| fact(&code, key).as_u64());
        assert_eq!((found, code.n()), ([block, Some(m), Some(r)], n), "{options}");
    }
}

/// The bits as read, from the plan alone.
fn bits_as_read(code: &Code) -> impl Fn(&[Level]) -> u64 {
    let thresholds: Vec<Level> = serde_json::from_value(fact(code, "thresholds")).unwrap();
    let [message, checks] =
        ["message_bits", "check_bits"].map(|key| fact(code, key).as_u64().unwrap() as u32);
    let radix = thresholds.len() as u64 + 1;
    let (w, j) = (radix.next_power_of_two().ilog2(), radix.ilog2());
    move |word| {
        let digit =
            |cell: &Level| thresholds.iter().filter(|&threshold| threshold <= cell).count() as u64;
        let place = |cell| {
            (0..1 << j)
                .min_by_key(|place| (place * (radix - 1) / ((1 << j) - 1)).abs_diff(digit(cell)))
                .unwrap()
        };
        let (first, rest) = word.split_at(message.div_ceil(w) as usize);
        let labels = |numbers: Vec<u64>, width: u32, bits: u32| {
            numbers.iter().fold(0, |high, x| high << width | x ^ x >> 1)
                >> (bits.next_multiple_of(width) - bits)
        };
        labels(first.iter().map(digit).collect(), w, message) << checks
            | labels(rest.iter().map(place).collect(), j, checks)
    }
}

#[test]
fn small_codes_give_the_defined_status_on_every_input() {
    for options in [
        "levels=2 data-cells=4 errors=1",
        "levels=2 data-cells=3 errors=1 guard=1",
        "levels=2 data-cells=5 errors=2 guard=1",
        "levels=2 data-cells=3 errors=3",
        "levels=2 data-cells=1 errors=4",
        "levels=3 data-cells=3 errors=1",
        "levels=4 data-cells=3 errors=2",
        "levels=8 data-cells=5 errors=2",
        "levels=8 use=[0,3,6,7] thresholds=[1,6,7] data-cells=3 errors=1 guard=1",
        "levels=7 use=[0,1,3,4,6] data-cells=4 errors=1",
        "levels=16 down=1 symmetric data-cells=2 errors=1",
    ] {
        let options = format!("code=bch {options}");
        let code = code(&options);
        let (bits, t) = (bits_as_read(&code), fact(&code, "t").as_u64().unwrap() as u32);
        let words = all_words(code.k(), 2).map(|data| (code.encode(&data).unwrap(), data));
        let words: Vec<_> =
            words.map(|(codeword, data)| (bits(&codeword), codeword, data)).collect();
        for read in all_words(code.n(), 1 << code.cell_bits()) {
            let (own, are_levels) =
                (bits(&read), read.iter().all(|&cell| u32::from(cell) < code.q()));
            let expected =
                match words.iter().find(|word| are_levels && (word.0 ^ own).count_ones() <= t) {
                    Some((_, codeword, data)) => {
                        (data.clone(), if *codeword == read { Clean } else { Corrected })
                    }
                    None => (vec![0; code.k()], Uncorrectable),
                };
            let decoded = code.decode(&read).unwrap();
            assert_eq!((decoded.data, decoded.status), expected, "{options}: {read:?}");
        }
        assert_exact_status(&options);
    }
}

#[test]
fn every_field_corrects_t_errors_and_the_guard_flags_one_more() {
    let mut rng = ChaCha8Rng::seed_from_u64(6);
    let sizes =
        (4..=16).map(|m| (1 << (m - 1), m / 3)).chain([(8192, 199), (56_000, 512), (65_518, 1)]);
    for (k, t) in sizes {
        let code = code(&format!("code=bch levels=2 data-cells={k} errors={t} guard=1"));
        for (round, errors) in [0, 1, t / 2, t, t, t, t + 1, t + 1].into_iter().enumerate() {
            let data: Vec<Level> = (0..k).map(|_| rng.random_range(0..2)).collect();
            let mut read = code.encode(&data).unwrap();
            let places = match round {
                3 => (0..errors)
                    .map(|at| if at % 2 == 0 { at / 2 } else { code.n() - 1 - at / 2 })
                    .collect(),
                4 => sample(&mut rng, code.n() - k, errors).iter().map(|at| k + at).collect(),
                _ => sample(&mut rng, code.n(), errors).into_vec(),
            };
            places.into_iter().for_each(|at| read[at] ^= 1);
            let decoded = code.decode(&read).unwrap();
            let status = [Clean, Corrected, Uncorrectable]
                [usize::from(errors > 0) + usize::from(errors > t)];
            assert!(
                decoded.status == status && (errors > t || decoded.data == data),
                "k={k} t={t}: {errors}"
            );
        }
    }
}

#[test]
fn two_spellings_of_a_plan_have_one_fingerprint() {
    let fingerprint = |plan: &str| {
        code(&format!("code=bch levels=16 data-cells=64 errors=2 {plan}")).fingerprint()
    };
    let by_moves = fingerprint("down=1 symmetric");
    assert_eq!(by_moves, fingerprint("use=[0,3,6,9,12,15] thresholds=[2,5,8,11,14] block=18"));
    assert_ne!(by_moves, fingerprint("use=[0,3,6,9,12,15] thresholds=[1,5,8,11,14]"));
}

#[test]
fn bad_options_are_refused_with_a_way_out() {
    for (options, expected) in [
        ("use=[0,6,3]", "the levels must rise; try --use 0,3,6"),
        ("use=[0,8]", "no level 8; try --use 0,7"),
        ("use=[3]", "try --use 0,7"),
        ("use=[0,7] down=1", "drop one"),
        ("use=[0,3,7] thresholds=[2]", "try --thresholds 2,6"),
        ("use=[0,3,7] thresholds=[4,5]", "4 is outside its gap"),
        ("block=4", "drop --block"),
        ("guard=2", "use --guard 1"),
        ("wrap", "no use for --wrap"),
        ("errors=513", "the nearest is -t 512"),
        ("data-cells=65504", "use -k 65503 or less"),
    ] {
        assert_refused(&format!("code=bch levels=8 data-cells=8 errors=2 {options}"), expected);
    }
}
