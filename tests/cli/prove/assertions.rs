//! The file that `--sva` writes, run in Verilator.

use std::collections::BTreeSet;

use super::edits::{generated, wrap};
use crate::common::Sandbox;

/// Writes the assertions of a design, and leaves its proof no time.
fn write_assertions(sandbox: &Sandbox, options: &str, file: &str) {
    sandbox.expect(1, &format!("lmecc prove {options} --timeout 0.001 --sva {file}"));
}

/// `piped` and `plain` each have a fault for every output, which `+fault=N` turns on.
#[test]
fn they_pass_on_the_cores_and_each_fires_on_a_fault() {
    let sandbox = Sandbox::new();
    for (name, hardware) in [
        ("piped", "--enc-stages 1 --dec-stages 3 --skid --reset async-low"),
        ("plain", "--stages 0"),
    ] {
        let options = "-q 15 -l 1 --symmetric --guard -k 1 --scrub --user-bits 2";
        sandbox.expect(0, &format!("lmecc gen {options} {hardware} --name {name} -o {name}"));
        write_assertions(&sandbox, &format!("--design {name}"), &format!("{name}.sv"));
        let flipped = |ports: &[&str], first: usize| -> String {
            let flip = |(port, fault)| {
                format!("assign {port} = bench.fault == {fault} ? ~core_{port} : core_{port};\n")
            };
            ports.iter().zip(first..).map(flip).collect()
        };
        wrap(&sandbox, name, &format!("{name}_enc"), &flipped(&ENCODER_OUTPUTS, 1));
        let first = 1 + ENCODER_OUTPUTS.len();
        wrap(&sandbox, name, &format!("{name}_dec"), &flipped(&DECODER_OUTPUTS, first));
    }
    sandbox.write("bench.sv", include_str!("bench.sv"));

    // Verilator's make cannot work below a path with a space.
    let build = lmecc_flow::scratch::Scratch::new().unwrap();
    build.write("main.cpp", include_str!("bench.cpp")).unwrap();
    let folder = build.path().display();
    sandbox.expect(0, &format!(
        "env -u MAKEFLAGS verilator --cc --exe --build --assert -MAKEFLAGS OPT_FAST=-O0 -MAKEFLAGS OPT_GLOBAL=-O0 \
         --top-module bench --Mdir {folder} -DPIPED_WRITTEN_DATA=bench.data -DPLAIN_WRITTEN_DATA=bench.data \
         piped/piped_enc.v piped/piped_dec.v piped.sv plain/plain_enc.v plain/plain_dec.v plain.sv \
         bench.sv {folder}/main.cpp"
    ));

    let fired = |fault: usize| -> BTreeSet<String> {
        let ran = sandbox.expect(0, &format!("{folder}/Vbench +fault={fault}"));
        let names = ran.stdout.split("Assertion failed in ").skip(1);
        names
            .map(|rest| rest.split(':').next().unwrap().split_once("bench.").unwrap().1.into())
            .collect()
    };
    assert_eq!(fired(0), BTreeSet::new());
    let all_fired = (1..=ENCODER_OUTPUTS.len() + DECODER_OUTPUTS.len()).flat_map(fired).collect();
    let mut written = BTreeSet::new();
    for name in ["piped", "plain"] {
        let mut instance = "";
        let text = sandbox.read(&format!("{name}.sv"));
        for line in text.lines() {
            instance = line
                .strip_prefix("module ")
                .and_then(|rest| rest.strip_suffix("_props ("))
                .unwrap_or(instance);
            if let Some((label, _)) = line.split_once(": assert ") {
                written.insert(format!("{instance}.props.{}", label.trim()));
            }
        }
    }
    assert!(written.len() >= 40, "{written:?}");
    assert_eq!(written, all_fired);
}

const ENCODER_OUTPUTS: [&str; 5] = ["in_ready", "out_valid", "out_user", "out_data", "out_invalid"];
const DECODER_OUTPUTS: [&str; 8] = [
    "in_ready",
    "out_valid",
    "out_user",
    "out_data",
    "out_corrected",
    "out_uncorrectable",
    "out_codeword",
    "out_errors",
];

#[test]
fn they_are_valid_for_every_shape_of_guarantee() {
    for options in [
        "-q 8 --reach 0-1,0-2,1-3,2-4,3-5,4-6,5-6,7-7 -k 2 --reset sync-low",
        "-q 8 -l 1 --wrap -k 1 --stages 1 --user-bits 1 --reset async-high",
        "--code detect -q 4 -l 1 -t 3 -k 5 --scrub",
        "--code array -q 5 --rows 2 --cols 3 --stages 0",
        "--code unidirectional -k 1 --stages 1 --skid",
    ] {
        let sandbox = generated(options);
        write_assertions(&sandbox, options, "props.sv");
        for top in ["lmecc_enc", "lmecc_dec"] {
            let files = "rtl/lmecc_enc.v rtl/lmecc_dec.v props.sv";
            sandbox
                .expect(0, &format!("verilator --lint-only --assert --top-module {top} {files}"));
        }
    }
}

#[test]
fn they_replace_only_an_earlier_copy() {
    let sandbox = generated("-q 4 -l 1 -k 1");
    sandbox.write("mine.sv", "module mine; endmodule");
    sandbox.refused("lmecc prove --design rtl --sva mine.sv", "--force");
    sandbox.refused("lmecc prove --design rtl --sva rtl/lmecc_dec.v --force", "also an input");
    assert_eq!(sandbox.read("mine.sv"), "module mine; endmodule");
    write_assertions(&sandbox, "--design rtl --force", "mine.sv");
    write_assertions(&sandbox, "-q 4 -l 1 -k 1 --name other", "mine.sv");
    assert!(sandbox.read("mine.sv").contains("bind other_dec other_dec_props"));
}
