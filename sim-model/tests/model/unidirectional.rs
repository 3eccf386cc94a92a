//! The binary unidirectional codes: vectors, sizes, the paper's results, and the definition of status.

use crate::common::{all_words, assert_exact_status, assert_refused, try_code};
use lmecc_model::{Code, Level, Status};
use rand::seq::IteratorRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn text(options: &str) -> String {
    format!("code=unidirectional {options}")
}

fn code(options: &str) -> Code {
    crate::common::code(&text(options))
}

fn bits(word: &str) -> Vec<Level> {
    word.bytes().map(|digit| Level::from(digit - b'0')).collect()
}

fn data(code: &Code, number: u64) -> Vec<Level> {
    (0..code.k()).rev().map(|at| (number >> at & 1) as Level).collect()
}

fn fact(code: &Code, key: &str) -> u128 {
    let (_, value) = code.scheme().describe().facts.into_iter().find(|fact| fact.0 == key).unwrap();
    value.to_string().trim_matches('"').parse().unwrap()
}

const PAPER: &str = "data-cells=3 length=8 paper-labels";

#[test]
fn every_family_gives_its_vectors() {
    for (options, number, word) in [
        ("data-cells=4", 0, "0000111110"),
        ("data-cells=4", 5, "0011111000"),
        ("data-cells=4", 15, "1010011100"),
        ("data-cells=8", 165, "010110110001010"),
        (PAPER, 7, "11000011"),
        ("family=simplex length=7", 2, "1100110"),
        ("family=simplex length=15", 5, "011110000111100"),
        ("family=hadamard length=8", 5, "10011001"),
        ("family=hadamard length=12", 5, "110010111000"),
    ] {
        let code = code(options);
        assert_eq!(code.encode(&data(&code, number)).unwrap(), bits(word), "{options}");
    }
    for (options, read, number, status) in [
        ("data-cells=4", "0011111000", 5, Status::Clean),
        ("data-cells=4", "0010111000", 5, Status::Corrected),
        // In the class, but word number 16.
        ("data-cells=4", "1010101010", 0, Status::Uncorrectable),
        (PAPER, "10000011", 7, Status::Corrected),
        (PAPER, "11010011", 7, Status::Corrected),
        // The syndrome names no cell, and then a cell that is already set.
        (PAPER, "00001110", 0, Status::Uncorrectable),
        (PAPER, "00010011", 0, Status::Uncorrectable),
    ] {
        let code = code(options);
        let decoded = code.decode(&bits(read)).unwrap();
        assert_eq!((decoded.data, decoded.status), (data(&code, number), status), "{read}");
    }
}

#[test]
fn group_codes_have_the_sizes_of_the_table() {
    for (options, n, sum, words) in [
        ("data-cells=1", 4, 1, 2),
        ("data-cells=2", 6, 0, 4),
        ("data-cells=3", 8, 2, 10),
        ("data-cells=4", 10, 0, 26),
        ("data-cells=8", 15, 0, 429),
        ("data-cells=16", 24, 6, 112_720),
        ("data-cells=32", 41, 0, 6_564_120_420),
        ("data-cells=64", 74, 0, 23_596_358_977_508_462_296),
        (PAPER, 8, 0, 8),
    ] {
        let code = code(options);
        let found = (code.n(), fact(&code, "label_sum"), fact(&code, "words_available"));
        assert_eq!(found, (n, sum, words), "{options}");
    }
    assert_eq!(fact(&code("data-cells=4 length=10 paper-labels"), "words_available"), 23);
    assert_eq!(code("data-cells=2 paper-labels").n(), 7);
}

#[test]
fn matrix_codes_have_the_sizes_of_the_table() {
    for (family, n, words, k, t) in [
        ("simplex", 7, 7, 2, 1),
        ("simplex", 15, 15, 3, 3),
        ("hadamard", 8, 14, 3, 1),
        ("hadamard", 12, 22, 4, 2),
        ("hadamard", 16, 30, 4, 3),
        ("hadamard", 24, 46, 5, 5),
        ("hadamard", 32, 62, 5, 7),
    ] {
        let code = code(&format!("family={family} length={n}"));
        let found = (code.n(), fact(&code, "words_available"), code.k(), fact(&code, "corrects"));
        assert_eq!(found, (n, words, k, t), "{family}");
    }
}

#[test]
fn the_redundancy_keeps_the_papers_bound() {
    for n in 4..=40 {
        let words =
            fact(&code(&format!("data-cells=1 length={n} paper-labels")), "words_available");
        let n = f64::from(n);
        assert!(n - (words as f64).log2() <= 1.5 * (n + 1.0).log2() + 1.0, "{n}");
    }
}

#[test]
fn group_codewords_are_the_first_of_their_class_in_dictionary_order() {
    for (options, paper) in [("data-cells=8", false), ("data-cells=7 paper-labels", true)] {
        let code = code(options);
        let (n, modulus, sum) = (code.n(), fact(&code, "label_modulus"), fact(&code, "label_sum"));
        let in_class = |word: &Vec<Level>| {
            let set = (0..n).filter(|&at| word[at] == 1);
            let labels: Vec<_> = set.map(|at| if paper { n - at } else { at } as u128).collect();
            labels.len() == n / 2 && labels.iter().sum::<u128>() % modulus == sum
        };
        let mut class: Vec<_> = all_words(n, 2).filter(in_class).collect();
        class.sort();
        assert_eq!(class.len() as u128, fact(&code, "words_available"));
        for (number, word) in (0..1 << code.k()).zip(class) {
            assert_eq!(code.encode(&data(&code, number)).unwrap(), word);
        }
    }
}

#[test]
fn every_matrix_code_keeps_its_words_t_plus_one_apart_both_ways() {
    let mut lengths = Vec::new();
    for (family, n) in (0..300).flat_map(|n| [("simplex", n), ("hadamard", n)]) {
        let Ok(code) = try_code(&text(&format!("family={family} length={n}"))) else { continue };
        lengths.push(n);
        let word = |number| code.encode(&data(&code, number)).unwrap();
        let words: Vec<_> = (0..1 << code.k()).map(word).collect();
        let t = fact(&code, "corrects") as usize;
        for (at, x) in words.iter().enumerate() {
            let apart = |y: &&Vec<Level>| x.iter().zip(*y).filter(|(x, y)| x > y).count() > t;
            assert_eq!(words.iter().filter(apart).count(), words.len() - 1, "{n}: word {at}");
        }
    }
    assert_eq!(lengths[..15], [7, 8, 12, 15, 16, 20, 24, 31, 32, 40, 44, 48, 60, 63, 64]);
    assert_eq!(lengths[lengths.len() - 2..], [255, 256]);
}

#[test]
fn small_codes_follow_the_definition_of_status_on_every_input() {
    for options in [
        "data-cells=1",
        "data-cells=2",
        "data-cells=4",
        "data-cells=5",
        "data-cells=2 length=11",
        "data-cells=1 paper-labels",
        "data-cells=4 length=11 paper-labels",
        PAPER,
        "family=simplex length=7",
        "family=simplex length=15",
        "family=hadamard length=8",
        "family=hadamard length=12",
        "family=hadamard length=16",
    ] {
        assert_exact_status(&text(options));
    }
}

#[test]
fn long_codes_correct_t_flips_and_flag_one_more_or_any_that_go_one_way() {
    let mut rng = ChaCha8Rng::seed_from_u64(6);
    for options in [
        "data-cells=64",
        "data-cells=64 paper-labels",
        "data-cells=64 length=128",
        "data-cells=33",
        "family=simplex length=255",
        "family=hadamard length=88",
        "family=hadamard length=252",
    ] {
        let code = code(options);
        let t = fact(&code, "corrects") as usize;
        for round in 0..500 {
            let data = data(&code, [0, u64::MAX].get(round).copied().unwrap_or(rng.random()));
            let written = code.encode(&data).unwrap();
            let decode_flipped = |cells: Vec<usize>| {
                let mut read = written.clone();
                cells.into_iter().for_each(|at| read[at] ^= 1);
                code.decode(&read).unwrap()
            };
            let decoded = decode_flipped((0..code.n()).choose_multiple(&mut rng, t));
            assert_eq!((&decoded.data, decoded.status), (&data, Status::Corrected), "{options}");
            let one_more = (0..code.n()).choose_multiple(&mut rng, t + 1);
            let (level, flips) = (rng.random_range(0..2), rng.random_range(t + 1..=code.n() / 2));
            let one_way = (0..code.n()).filter(|&at| written[at] == level);
            for cells in [one_more, one_way.choose_multiple(&mut rng, flips)] {
                assert_eq!(decode_flipped(cells).status, Status::Uncorrectable, "{options}");
            }
        }
    }
}

#[test]
fn a_refusal_names_a_choice_that_works() {
    for (options, advice) in [
        ("family=hadamard length=28", "the nearest is --length 24 or --length 32"),
        ("family=hadamard length=56", "the nearest is --length 48 or --length 60"),
        ("family=hadamard length=4", "the nearest is --length 8"),
        ("family=hadamard length=4294967295", "the nearest is --length 256"),
        ("family=simplex length=16", "the nearest is --length 15 or --length 31"),
        ("family=simplex", "such as --length 15"),
        ("family=simplex length=7 data-cells=2", "drop -k"),
        ("family=hadamard length=8 paper-labels", "drop --paper-labels"),
        ("length=10", "such as -k 8"),
        ("data-cells=0", "the nearest is -k 1"),
        ("data-cells=65", "the nearest is -k 64"),
        ("data-cells=8 length=10", "26 words, too few for 8 data bits; use --length 15, or -k 4"),
        ("data-cells=4 length=3", "fit --length 10"),
        ("data-cells=4 length=129", "limits of 4 to 128"),
        ("data-cells=4 levels=2", "no use for --levels"),
    ] {
        assert_refused(&text(options), advice);
    }
}

#[test]
fn the_fingerprint_follows_the_stored_format() {
    let fingerprint = |options| code(options).fingerprint();
    assert_eq!(fingerprint("data-cells=3"), fingerprint("family=group data-cells=3 length=8"));
    for other in [PAPER, "data-cells=2 length=8", "family=hadamard length=8"] {
        assert_ne!(fingerprint("data-cells=3"), fingerprint(other));
    }
}
