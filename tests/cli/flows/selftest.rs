//! The self-test in Icarus Verilog, on sound cores and on faulty ones.

use std::collections::BTreeSet;

use lmecc_hdl::Design;
use lmecc_model::Level;

use crate::common::{Ran, Sandbox, corrects_and_detects, families};

/// Beside each family's config: every hardware option, and every kind of guarantee.
const DESIGNS: [&str; 8] = [
    "-q 10 -l 2 -k 2 --scrub --skid --user-bits 3 --reset async-low",
    "-q 7 -l 1 --symmetric --wrap -k 1 --stages 0 --reset sync-low --name selftest",
    "-q 16 -l 1 --guard -k 2 --reset async-high --enc-stages 0 --dec-stages 9",
    "-q 6 --reach 0-1,0-1,1-2,3-4,3-4,4-5 -k 2 --enc-stages 3 --dec-stages 0",
    "--code non-systematic -q 8 -l 1 --symmetric -k 3 --scrub",
    "--code detect -q 8 -l 2 -k 4 -t 3",
    "--code array -q 8 --rows 2 --cols 3 --delta 2",
    "--code unidirectional --family hadamard --length 12",
];

/// A line from the UART.
#[derive(Debug)]
pub struct Line {
    pub fingerprint: String,
    pub unit: String,
    pub words: u64,
    pub corrected: u64,
    pub flagged: u64,
    pub failed: u64,
    pub verdict: String,
}

fn lines(ran: &Ran) -> Vec<Line> {
    let parse = |line: &str| {
        let words: Vec<_> = line.strip_prefix("lmecc ")?.split([' ', '=']).collect();
        let [
            fingerprint,
            unit,
            all,
            "corrected",
            corrected,
            "flagged",
            flagged,
            "failed",
            failed,
            verdict,
        ] = words[..]
        else {
            panic!("{line:?} is garbled")
        };
        let [words, corrected, flagged, failed] =
            [all, corrected, flagged, failed].map(|count| count.parse().unwrap());
        Some(Line {
            fingerprint: fingerprint.into(),
            unit: unit.into(),
            words,
            corrected,
            flagged,
            failed,
            verdict: verdict.into(),
        })
    };
    ran.stdout.lines().filter_map(parse).collect()
}

/// Checks a run of `selftest_bench.v`: no failure until the byte and the button, then one for each.
pub fn assert_passes(ran: &Ran, fingerprint: &crate::common::json::Value) -> Line {
    assert_eq!(ran.status, 0, "{ran:?}");
    let mut lines = lines(ran);
    let count = lines.len();
    for (at, line) in lines.iter().enumerate() {
        let ending = if at + 1 < count { (0, "PASS") } else { (2, "FAIL") };
        assert_eq!((line.failed, line.verdict.as_str()), ending);
        assert_eq!(*fingerprint, line.fingerprint);
    }
    let more = if lines[0].unit == "words" { 1000 } else { 1 };
    assert!(lines[0].words > 0 && lines[1].words > lines[0].words + more, "{ran:?}");
    lines.swap_remove(count - 2)
}

/// Writes the sources of a design's self-test into `out`, and gives its fingerprint.
pub fn sources(sandbox: &Sandbox, options: &str) -> crate::common::json::Value {
    sandbox.expect(0, &format!("lmecc gen {options} -o rtl"));
    let line = "lmecc board --design rtl --board icebreaker --sources-only -o out";
    sandbox.json(line)["fingerprint"].take()
}

/// Wraps a core, so that its output `port` is `value`, in which `sound` is the right one.
fn with_fault(core: &str, port: &str, value: &str) -> String {
    let (_, header) = core.split_once("\nmodule ").unwrap();
    let (module, rest) = header.split_once(" (\n").unwrap();
    let (ports, _) = rest.split_once("\n);").unwrap();
    let names = ports.lines().map(|line| {
        line.split("//").next().unwrap().split_whitespace().last().unwrap().trim_end_matches(',')
    });
    let connect = |name| format!(".{name}({})", if name == port { "sound" } else { name });
    format!(
        "{}\nmodule {module} ({}\n);\nwire [1023:0] sound;\nassign {port} = {value};\ninner inner ({});\nendmodule\n",
        core.replace(&format!("\nmodule {module} ("), "\nmodule inner ("),
        ports.replace(" reg ", " wire "),
        names.map(connect).collect::<Vec<_>>().join(", ")
    )
}

/// Plants each fault in the core whose file has this ending.
pub fn assert_faults_fail(sandbox: &Sandbox, ending: &str, faults: &[(&str, &str)]) {
    let name = sandbox.list("out").into_iter().find(|name| name.ends_with(ending)).unwrap();
    let (file, sound) = (format!("out/{name}"), sandbox.read(&format!("rtl/{name}")));
    for (port, value) in faults {
        sandbox.write(&file, with_fault(&sound, port, value));
        let ran = sandbox.run("make -s -C out sim");
        let caught =
            matches!(&lines(&ran)[..], [line] if line.verdict == "FAIL" && line.failed > 0);
        assert!(caught && ran.status != 0, "{sound:.400}\n{port} = {value}: {ran:?}");
    }
    sandbox.write(&file, sound);
}

fn assert_passes_unless_faulty(options: &str) {
    let sandbox = Sandbox::new();
    let fingerprint = sources(&sandbox, options);
    let line = assert_passes(&sandbox.run("make -s -C out sim"), &fingerprint);
    let [corrects, _] = corrects_and_detects(options);
    assert_eq!(line.corrected > line.words / 10, corrects, "{options}: {line:?}");
    assert!(line.flagged > line.words / 20, "{options}: {line:?}");

    let when = if corrects { "out_corrected" } else { "1'b1" };
    let wrong_data = format!("sound ^ ({when} && sound[1:0] == 1)");
    assert_faults_fail(
        &sandbox,
        "_dec.v",
        &[("out_data", &wrong_data), ("out_uncorrectable", "0")],
    );
}

#[test]
fn a_design_passes_and_fails_with_a_fault_in_its_decoder() {
    DESIGNS.into_iter().for_each(assert_passes_unless_faulty);
}

#[test]
#[ignore = "takes a minute; make test-boards runs it"]
fn every_family_passes_and_fails_with_a_fault_in_its_decoder() {
    families().iter().for_each(|(_, flags)| assert_passes_unless_faulty(flags));
}

#[test]
fn a_code_that_can_flag_nothing_passes_too() {
    let sandbox = Sandbox::new();
    let fingerprint = sources(&sandbox, "-q 4 -l 1 --wrap -k 1");
    assert_eq!(assert_passes(&sandbox.run("make -s -C out sim"), &fingerprint).flagged, 0);
}

#[test]
fn every_output_of_the_decoder_is_watched() {
    let sandbox = Sandbox::new();
    sources(&sandbox, DESIGNS[0]);
    let faults = [
        ("out_corrected", "0"),
        ("out_corrected", "sound[0] || out_uncorrectable"),
        ("out_uncorrectable", "sound[0] || out_corrected"),
        ("out_valid", "0"),
        ("out_valid", "1"),
        ("in_ready", "1"),
        ("out_user", "sound & 3"),
        ("out_errors", "sound & 1"),
        ("out_codeword", "sound & ~2"),
    ];
    assert_faults_fail(&sandbox, "_dec.v", &faults);
}

#[test]
fn the_deepest_cores_answer_before_the_watchdog_gives_up() {
    let sandbox = Sandbox::new();
    sources(&sandbox, "-q 4 -l 1 -k 1 --stages 256 --skid");
    sandbox.edit("out/selftest_bench.v", "require(line_end[47:16] == \"PASS\"", "$finish; //");
    let ran = sandbox.expect(0, "make -s -C out sim");
    assert!(
        matches!(&lines(&ran)[..], [line] if line.verdict == "PASS" && line.words > 0),
        "{ran:?}"
    );
}

/// Prints the kind, the levels written and the levels read, for words of any legal levels.
const INJECTOR_BENCH: &str = "
module bench;
  parameter N = 1, BITS = 1, Q = 1;
  reg clk = 0, rst = 1;
  reg [N*BITS-1:0] written, next;
  wire [N*BITS-1:0] read;
  integer at;
  selftest_injector injector (clk, rst, 1'b1, written, read, , );
  initial begin
    repeat (1200) begin
      for (at = 0; at < N; at = at + 1) next[at*BITS +: BITS] = {$random} % Q;
      #1 clk = 1;
      #1 {clk, rst, written} = {2'b00, next};
      #1 $display(\"%0d %0d %0d\", injector.kind, written, read);
    end
  end
endmodule";

#[test]
fn the_injector_fills_the_guarantee_and_stays_within_it() {
    for options in DESIGNS {
        let sandbox = Sandbox::new();
        sources(&sandbox, options);
        let design = Design::load(&sandbox.path("rtl")).unwrap();
        let (code, guarantee) = (design.code(), design.code().scheme().guarantee());
        let (n, bits, q) = (code.n(), code.cell_bits(), code.q());
        sandbox.write("bench.v", INJECTOR_BENCH);
        let files = "bench.v out/selftest_injector.v out/selftest_injector_cell.v";
        sandbox.expect(
            0,
            &format!("iverilog -Pbench.N={n} -Pbench.BITS={bits} -Pbench.Q={q} {files}"),
        );
        let cells = |word: u64| -> Vec<Level> {
            (0..n as u32)
                .rev()
                .map(|at| (word >> (at * bits) & ((1 << bits) - 1)) as Level)
                .collect()
        };
        let parse = |line: &str| line.split(' ').map(|word| word.parse().unwrap()).collect();
        let rows: Vec<Vec<u64>> =
            sandbox.expect(0, "vvp -n a.out").stdout.lines().map(parse).collect();

        let doses = guarantee
            .classes()
            .flat_map(|class| class.doses(q, n).into_iter().map(move |dose| (class, dose)));
        for (kind, (class, dose)) in (2..).zip(doses) {
            let (mut places, mut moves, mut most) = (BTreeSet::new(), BTreeSet::new(), 0);
            for row in rows.iter().filter(|row| row[0] == kind) {
                let (written, read) = (cells(row[1]), cells(row[2]));
                assert!(class.holds(q, &written, &read), "{options}: {written:?} to {read:?}");
                let moved: Vec<_> = (0..n).filter(|&at| written[at] != read[at]).collect();
                moves.extend(
                    moved.iter().map(|&at| class.moves().step(q, written[at], read[at]).unwrap()),
                );
                most = most.max(moved.len());
                places.extend(moved);
            }
            let allowed = -(dose.reach.down as i32)..=dose.reach.up as i32;
            assert_eq!(moves, allowed.filter(|&step| step != 0).collect(), "{options}: {class:?}");
            assert_eq!(places.len(), n, "{options}: {class:?}");
            match dose.cells {
                None => assert!(most > n / 2, "{options}: {class:?}"),
                Some(cells) => assert_eq!(most, cells),
            }
        }
    }
}

#[test]
fn the_sources_pass_verilator() {
    for options in [DESIGNS[0], DESIGNS[1], DESIGNS[3], DESIGNS[5], DESIGNS[7]] {
        let sandbox = Sandbox::new();
        sources(&sandbox, options);
        let line = "sh -c 'verilator --lint-only --timing --top-module selftest_top out/*.v'";
        assert_eq!(sandbox.expect(0, line).stderr, "", "{options}");
    }
}
