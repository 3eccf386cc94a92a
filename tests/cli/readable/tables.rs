//! What the cores say of their tables and digits.

use std::fs;

use rayon::prelude::*;

use super::formula::evaluate;
use crate::common::{Sandbox, repo, small_codes};

const MORE: [&str; 7] = [
    "-q 16 -l 1 --symmetric -k 16",
    "--code pairs -q 23 -l 2 --up 1 -k 7 --block 4",
    "--code pairs -q 16 -l 1 --symmetric -k 8 --block 4",
    "--code array -q 256 --rows 3 --cols 5 --delta 2 --pack bit-field",
    "--code unidirectional -k 13",
    "--code unidirectional --family hadamard --length 16",
    "-q 8 -l 1 -k 4 --page-bytes 9 --patterns",
];

/// Asserts that each table of a source has a formula and a range for each input, and that a formula
/// of plain arithmetic gives the entries. It says how many of those there were.
fn check_tables(text: &str) -> Result<usize, String> {
    let mut worked_out = 0;
    for paragraph in
        text.split("\n\n").filter(|text| text.contains("_TABLE") && text.contains("localparam"))
    {
        let fault = |cause: &str| format!("{cause}:\n{paragraph:.1500}");
        let (comment, rest) = paragraph.split_once("localparam").unwrap();
        let comment = comment.replace("//", " ").split_whitespace().collect::<Vec<_>>().join(" ");
        let (comment, gaps) = comment.split_once("; not ").unwrap_or((&comment, ""));
        let (formula, ranges) = comment.rsplit_once("; ").ok_or_else(|| fault("no ranges"))?;
        let range = |text: &str| {
            let (lo, hi) = text[2..].split_once("..").unwrap();
            lo.parse::<i64>().unwrap()..=hi.parse().unwrap()
        };
        let ranges: Vec<_> = ranges.split(", ").map(range).collect();
        let width = |text: &str| {
            text.strip_prefix('[')
                .map_or(1, |rest| rest.split(':').next().unwrap().parse::<u32>().unwrap() + 1)
        };
        let widths: Vec<_> = rest.split("input ").skip(1).map(width).collect();
        if formula.is_empty() || formula.contains("()") || ranges.len() != widths.len() {
            return Err(fault("no formula, or not a range for each input"));
        }

        let entries = rest.split(['{', '}']).nth(1).unwrap().split(',');
        let mut is_arithmetic = true;
        for (key, entry) in (0..).zip(entries) {
            let input =
                |at: usize| key >> widths[at + 1..].iter().sum::<u32>() & ((1 << widths[at]) - 1);
            let inputs: Vec<i64> = (0..widths.len()).map(input).collect();
            let listed =
                format!("({})", Vec::from_iter(inputs.iter().map(i64::to_string)).join(","));
            if !ranges.iter().zip(&inputs).all(|(range, input)| range.contains(input))
                || gaps.contains(&listed)
            {
                continue;
            }
            let (bits, entry) = entry.trim().split_once("'d").unwrap();
            let (bits, entry): (u32, i64) = (bits.parse().unwrap(), entry.parse().unwrap());
            match evaluate(formula, &inputs) {
                None => is_arithmetic = false,
                Some(value) if value == entry || value + (1 << bits) == entry => {}
                Some(value) => {
                    return Err(fault(&format!("{inputs:?} gives {value}, not {entry}")));
                }
            }
        }
        worked_out += usize::from(is_arithmetic);
    }
    Ok(worked_out)
}

/// Asserts that each digit of a change of base has its radix and block, and gives the blocks.
fn blocks_of_digits(text: &str) -> Vec<usize> {
    let is_digit = |line: &&str| {
        let name = line.split(" = ").next().unwrap().rsplit(' ').next().unwrap();
        let step = name.trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == '_');
        line.starts_with("  wire ") && ["factor", "swap"].contains(&step)
    };
    let block = |line: &str| {
        let note = line.split_once("// radix ").and_then(|(_, note)| note.split_once(", block "));
        note.unwrap_or_else(|| panic!("no radix and block: {line}")).1.parse().unwrap()
    };
    let mut blocks: Vec<_> =
        text.replace("\n     ", " ").lines().filter(is_digit).map(block).collect();
    blocks.sort_unstable();
    blocks.dedup();
    blocks
}

#[test]
fn every_table_has_a_true_formula_and_every_digit_its_radix_and_block() {
    let codes = [small_codes(), MORE.map(String::from).to_vec()].concat();
    let check = |options: &String| {
        let sandbox = Sandbox::new();
        let manifest = sandbox.json(&format!("lmecc gen {options} -o ."));
        let files = manifest["files"].as_array().unwrap().iter();
        let text: String = files.map(|name| sandbox.read(name.as_str().unwrap())).collect();
        let blocks = blocks_of_digits(&text);
        assert!(!options.contains("--block") || blocks.len() > 1, "{options}: {blocks:?}");
        check_tables(&text).unwrap_or_else(|fault| panic!("{options}: {fault}"))
    };
    let worked_out: usize = codes.par_iter().map(check).sum();
    assert!(worked_out > 400, "only {worked_out} formulas were arithmetic");
}

#[test]
fn the_tuned_decoder_is_short_and_a_wrong_formula_in_it_is_found() {
    let text = fs::read_to_string(repo("rtl-out/qlc-fast/qlc_dec.v")).unwrap();
    assert!(text.lines().count() <= 425, "{} lines", text.lines().count());
    assert!(check_tables(&text).unwrap() > 10);
    for wrong in ["// (a + 2) / 3;", "// ;"] {
        assert!(check_tables(&text.replacen("// (a + 1) / 3;", wrong, 1)).is_err(), "{wrong}");
    }
}
