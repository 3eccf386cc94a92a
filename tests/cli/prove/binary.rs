//! Codes that count wrong bits, whose proofs go by the error and not by the data.

use super::Proof;
use super::edits::{generated_without_references, prove_wrapped};

/// Far too wide for the solver alone.
const WIDE: &str = "--code bch -q 2 -k 32 -t 2 --guard --stages 0";

#[test]
fn wide_words_are_proved() {
    let three_errors = "--code bch -q 2 -k 32 -t 3 --guard --stages 1";
    for options in [WIDE, three_errors, "--code bch -q 8 --use 0,3,6,7 -k 8 -t 3 --stages 0"] {
        Proof::run(&generated_without_references(options), "--design rtl").assert_proved(options);
    }
}

#[test]
fn a_fault_on_one_data_word_in_four_billion_is_found() {
    for (module, fault) in [
        ("lmecc_enc", "assign out_data = core_out_data ^ (in_data == 32'hdeadbeef);"),
        ("lmecc_dec", "assign out_data = core_out_data ^ (core_out_data == 32'hdeadbeef);"),
    ] {
        let proof = prove_wrapped(WIDE, module, fault);
        let bits = proof.refutation("round_trip", "")["data"].as_array().unwrap().iter();
        assert_eq!(bits.fold(0, |high, bit| 2 * high + bit.as_u64().unwrap()), 0xdead_beef);
    }
}

#[test]
fn a_fault_on_one_error_past_the_guarantee_is_found() {
    let fault = "assign core_in_data = in_data == 45'h1f ? 0 : in_data;";
    let proof = prove_wrapped(WIDE, "lmecc_dec", fault);
    proof.refutation("exact_flags", "lies in the ball");
}

/// The XOR gates reach from the check bits and the syndromes to the guard.
#[test]
fn a_wrong_gate_in_any_part_is_found() {
    for (file, places) in [("rtl/lmecc_enc.v", 2), ("rtl/lmecc_dec.v", 4)] {
        let sandbox = generated_without_references("--code bch -q 2 -k 16 -t 2 --guard --stages 0");
        let text = sandbox.read(file);
        let is_code = |at: usize| !text[..at].rsplit('\n').next().unwrap().contains("//");
        let gates: Vec<_> =
            text.match_indices(" ^ ").map(|it| it.0).filter(|&at| is_code(at)).collect();
        for at in (0..places).map(|place| gates[place * (gates.len() - 1) / (places - 1)]) {
            sandbox.write(file, format!("{} & {}", &text[..at], &text[at + 3..]));
            let results = Proof::run(&sandbox, "--design rtl").results();
            assert!(results.contains("failed"), "{}: {results}", &text[at - 30..at + 30]);
        }
    }
}
