//! The XOR networks of sector cores, as they were generated and with their gates or formulas edited.

use super::Proof;
use crate::common::{Sandbox, example};

const SECTORS: &str =
    "--code bch -q 2 -t 5 --sectors 1 --page-bytes 64 --packed --bus-bytes 1 --lanes 1";
const ONLY: &str = "--design . --only-networks";

/// In GF(4), `y` is `α*a + b`.
const BY_HAND: &str = "// Formula, after 2 clocks:
//     α is a root of 0x7, and α^3 = 1
//     a: 1 elements; bit b < 2 stands for α^(b)
//     c: 1 elements; bit b < 2 stands for α^(b)
//     y: 1 elements; bit b < 2 stands for α^(b)
//     y[i] = α^(1) * a[0] + c[0]
module by_hand (input clk, input [1:0] a, c, input stall, output reg [1:0] y);
  reg [1:0] product, late;
  always @(posedge clk) begin
    product <= {a[1] ^ a[0], a[1]};
    late <= c;
    y <= product ^ late;
  end
endmodule
";

/// The files of a generated design that have a formula.
fn networks(sandbox: &Sandbox, options: &str) -> Vec<String> {
    sandbox.expect(0, &format!("lmecc gen {options} -o ."));
    let has_formula =
        |file: &String| file.ends_with(".v") && sandbox.read(file).contains("// Formula, ");
    sandbox.list("").into_iter().filter(has_formula).collect()
}

fn assert_all_proved(sandbox: &Sandbox, files: &[String]) {
    let proof = Proof::run(sandbox, ONLY);
    let (checked, modules) =
        (proof.property("networks")["checked"].to_string(), proof.0["modules"].to_string());
    assert!(proof.results() == "proved" && files.len() >= 3, "{:#}", proof.0);
    for module in files.iter().map(|file| file.trim_end_matches(".v")) {
        assert!(
            checked.contains(&format!("{module} gives its formula")) && modules.contains(module)
        );
    }
    assert_eq!(proof.0["left_out"].as_array().unwrap().len(), 2);
}

#[test]
fn each_is_proved_and_one_wrong_gate_is_found() {
    let sandbox = Sandbox::new();
    let files = networks(&sandbox, SECTORS);
    assert_all_proved(&sandbox, &files);
    for file in &files {
        let sound = sandbox.read(file);
        let (before, after) = sound.rsplit_once(" ^ ").unwrap();
        sandbox.write(file, format!("{before} | {after}"));
        Proof::run(&sandbox, ONLY).refutation("networks", file.trim_end_matches(".v"));
        sandbox.write(file, sound);
    }
}

#[test]
#[ignore = "takes a minute; make test-proofs runs it"]
fn those_of_the_nand_example_are_proved() {
    let sandbox = Sandbox::new();
    assert_all_proved(&sandbox, &networks(&sandbox, &example("nand")));
}

/// A design whose only network is [`BY_HAND`], with the first `from` replaced.
fn by_hand(sandbox: &Sandbox, from: &str, to: &str) {
    let cores = sandbox.read("cores.v");
    sandbox.write("lmecc_enc.v", format!("{BY_HAND}{cores}"));
    sandbox.edit("lmecc_enc.v", from, to);
}

#[test]
fn any_edit_that_changes_a_result_fails_and_no_other_does() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "lmecc gen -q 4 -l 1 -k 1 -o .");
    sandbox.refused(&format!("lmecc prove {ONLY}"), "has no XOR networks");
    sandbox.write("cores.v", sandbox.read("lmecc_enc.v"));
    for (from, to, result) in [
        ("", "", "proved"),
        ("late <= c", "late <= c & a | c & ~a", "proved"),
        ("a[1] ^ a[0]", "a[0]", "failed"),
        ("late <= c", "late <= ~c", "failed"),
        // Right for no input set, and for each input alone.
        ("late <= c", "late <= c ^ (&a & &c)", "failed"),
        ("product ^ late", "product ^ c", "failed"),
        ("product ^ late", "product ^ late ^ y", "failed"),
        ("late <= c", "if (!stall) late <= c", "failed"),
        ("late <= c", "late <= a == 3 ? 2'bx : c", "failed"),
        ("after 2", "after 1", "failed"),
        ("after 2", "after 3", "failed"),
        ("α^(1) *", "α^(2) *", "failed"),
    ] {
        by_hand(&sandbox, from, to);
        assert_eq!(Proof::run(&sandbox, ONLY).results(), result, "{to}");
    }
    by_hand(&sandbox, "late <= c", "late <= c ^ (&a & &c)");
    let proof = Proof::run(&sandbox, ONLY);
    let example = proof.refutation("networks", "bit 0 of y in by_hand");
    assert_eq!(
        ["a", "c", "y", "by the formula"].map(|key| example[key].as_str().unwrap()),
        ["0x3", "0x3", "0x3", "0x2"]
    );

    for (from, to, cause) in [
        ("[1:0] a, c", "[2:0] a, c", "no port a of width 2"),
        ("c[0]", "d[0]", "the formula in lmecc_enc.v cannot be read"),
        ("posedge", "negedge", "rising edge"),
    ] {
        by_hand(&sandbox, from, to);
        sandbox.refused(&format!("lmecc prove {ONLY}"), cause);
    }
}
