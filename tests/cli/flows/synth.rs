//! `lmecc synth`, with the real tools.

use crate::common::json::{Value, json};

use super::SMALL;
use crate::common::{OSU018, Sandbox, repo};

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

#[test]
fn area_is_the_core_alone_and_the_clock_is_the_median() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("lmecc gen {SMALL} --stages 2 --reset async-low -o 'my rtl'"));
    let report = sandbox.json("lmecc synth --design 'my rtl'");
    let script = "synth_ice40 -top lmecc_dec; tee -o stat.json stat -json";
    sandbox.expect(0, &format!("yosys -q -p '{script}' 'my rtl/lmecc_dec.v'"));
    let stat: Value = serde_json::from_str(&sandbox.read("stat.json")).unwrap();
    let cells = &stat["design"]["num_cells_by_type"];
    let kinds = cells.as_object().unwrap().keys();
    let ffs = kinds.filter(|cell| cell.contains("DFF")).map(|cell| number(&cells[cell]));
    let decoder = &report["decoder"];
    assert_eq!(number(&decoder["ffs"]), ffs.sum::<f64>());
    // ABC's result moves a little with the order of the names.
    assert!((number(&decoder["luts"]) - number(&cells["SB_LUT4"])).abs() <= 2.0, "{report}");

    for core in [&report["encoder"], decoder] {
        let mut clocks: Vec<_> =
            core["mhz_by_seed"].as_array().unwrap().iter().map(number).collect();
        clocks.sort_by(f64::total_cmp);
        assert_eq!((clocks.len(), clocks[1]), (3, number(&core["mhz"])));
        assert_eq!(json!([core["latency"], core["harness"]]), json!([2, "pins"]));
    }
}

#[test]
fn a_wide_combinational_core_is_timed_through_its_logic() {
    let sandbox = Sandbox::new();
    let line = "lmecc synth -q 10 -l 2 -k 4 --stages 0 --core decoder --target up5k";
    let report = sandbox.json(line);
    let decoder = &report["decoder"];
    assert_eq!(
        json!([report.get("encoder"), decoder["harness"], decoder["ffs"]]),
        json!([null, "chain", 0])
    );
    // The chain alone runs at over 100 MHz.
    assert!((5.0..60.0).contains(&number(&decoder["mhz"])), "{report}");
}

#[test]
fn page_cores_are_measured_too() {
    let line =
        format!("lmecc synth {SMALL} --page-bytes 4 --crc none --core page-writer --seeds 1");
    let writer = Sandbox::new().json(&line)["page_writer"].take();
    assert!(number(&writer["luts"]) > 10.0 && number(&writer["mhz"]) > 10.0, "{writer}");
    assert!(writer["latency"].is_null() && writer["mhz_by_seed"] == json!([writer["mhz"]]));
    let modules = writer["modules"].as_array().unwrap();
    for key in ["luts", "ffs"] {
        assert_eq!(modules.iter().map(|it| number(&it[key])).sum::<f64>(), number(&writer[key]));
    }
    assert!(modules.iter().any(|it| it["module"] == "lmecc_write_frame"), "{writer}");
}

#[test]
fn each_module_gets_the_luts_before_its_flip_flops() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("lmecc gen {SMALL} -o rtl"));
    sandbox.write(
        "rtl/lmecc_enc.v",
        "module lmecc_enc (input clk, input [3:0] a, b, c, output [3:0] y, output z);
           wire [3:0] x, w;  outer one (clk, a, b, x), two (clk, x, c, w);
           assign y = w, z = ^a;
         endmodule
         module outer (input clk, input [3:0] a, b, output [3:0] y);
           reg [1:0] r;  always @(posedge clk) r <= a[1:0] & b[1:0];
           inner it (clk, {a[3:2], r}, b, y);
         endmodule
         module inner (input clk, input [3:0] a, b, output reg [3:0] y);
           always @(posedge clk) y <= a ^ b;
         endmodule",
    );
    let line = "lmecc synth --design rtl --core encoder --area-only";
    let share = |module, luts, ffs| json!({ "module": module, "luts": luts, "ffs": ffs });
    assert_eq!(
        sandbox.json(&format!("{line} --target ecp5"))["encoder"]["modules"],
        json!([share("inner", 8, 8), share("outer", 4, 4), share("lmecc_enc", 1, 0)])
    );
    let table = sandbox.expect(0, line).stdout.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(table.contains("inner 8 8 outer 4 4 lmecc_enc 1 0 These are shares"), "{table}");

    // One that keeps its hierarchy needs no flip-flop, and gets no LUT from outside.
    let kept =
        "(* keep_hierarchy *) module kept (input [3:0] a, b, output [3:0] y); assign y = a ^ b;";
    let file = "rtl/lmecc_enc.v";
    sandbox.edit(
        file,
        "always @(posedge clk) y <= a ^ b;",
        "wire [3:0] x;\nkept it (a & {b[0], b[3:1]}, b, x);\nalways @(posedge clk) y <= x;",
    );
    sandbox.write(file, format!("{}\n{kept} endmodule\n", sandbox.read(file)));
    let modules = sandbox.json(line)["encoder"]["modules"].take();
    assert_eq!(json!([modules[0], modules[1]]), json!([share("inner", 8, 8), share("kept", 8, 0)]));
}

#[test]
fn a_block_ram_is_reported() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("lmecc gen {SMALL} -o rtl"));
    sandbox.write(
        "rtl/lmecc_enc.v",
        "module lmecc_enc (input clk, input [7:0] a, b, output reg [15:0] q); reg [15:0] m [0:255];
         always @(posedge clk) begin m[a] <= {a, b}; q <= m[b]; end endmodule",
    );
    let table = sandbox.expect(0, "lmecc synth --design rtl --core encoder --area-only").stdout;
    assert!(table.contains("with 1 block RAM"), "{table}");
}

#[test]
fn missed_timing_is_a_failure_with_its_figures() {
    let line =
        "lmecc synth -q 8 -l 1 --symmetric -k 2 --mhz 130 --target up5k --core decoder --json";
    let ran = Sandbox::new().expect(1, line);
    assert!(ran.stderr.contains("the decoder misses timing"), "{ran:?}");
    assert!(number(&ran.json()["decoder"]["mhz"]) < 130.0);
}

#[test]
fn a_core_that_does_not_fit_says_what_ran_out() {
    let line =
        format!("lmecc synth {SMALL} --user-bits 1024 --stages 3 --target up5k --core encoder");
    let ran = Sandbox::new().expect(1, &format!("{line} --json"));
    let (_, rest) =
        ran.stderr.split_once("the encoder does not fit the iCE40 UP5K: it needs ").unwrap();
    let needed: u32 = rest.split(' ').next().unwrap().parse().unwrap();
    let shortage =
        format!("logic cells (ICESTORM_LC) and there are 5280, so {} too few", needed - 5280);
    assert!(rest.contains(&shortage), "{rest}");
    assert!(ran.json()["encoder"]["mhz"].is_null());
}

#[test]
fn ecp5_measures_a_core_with_more_ports_than_pins() {
    let line = format!("lmecc synth {SMALL} --user-bits 100 --stages 1 --core decoder");
    let report = Sandbox::new().json(&format!("{line} --target ecp5 --device 12k"));
    let decoder = &report["decoder"];
    assert_eq!(json!([report["part"], decoder["harness"]]), json!(["ECP5 LFE5U-12F", "chain"]));
    assert!((100.0..120.0).contains(&number(&decoder["ffs"])), "{report}");
    assert!(number(&decoder["luts"]) > 0.0 && number(&decoder["mhz"]) > 50.0, "{report}");
}

#[test]
fn standard_cells_get_a_buffered_stall_enable() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("cp {OSU018} 'my [cells]; $x.lib'"));
    let line =
        format!("lmecc synth {SMALL} --user-bits 200 --stages 2 --core decoder --target asic");
    // From 0.48 on, Yosys would take this flip-flop with an enable.
    let enabled = repo("tests/fixtures/enable_ff.lib");
    let cells = format!("--liberty 'my [cells]; $x.lib' --liberty '{}'", enabled.display());
    let decoder = sandbox.json(&format!("{line} {cells}"))["decoder"].take();
    // A flip-flop of this library has an area of 96. With no buffers, these would run below 250 MHz.
    assert!(number(&decoder["area"]) > 96.0 * number(&decoder["ffs"]), "{decoder}");
    assert!(number(&decoder["ffs"]) > 400.0 && decoder.get("luts").is_none(), "{decoder}");
    assert!((400.0..2000.0).contains(&number(&decoder["mhz"])), "{decoder}");
}

#[test]
fn a_broken_library_is_refused() {
    let whole = std::fs::read_to_string(OSU018).unwrap();
    for text in [
        "",
        "not a library",
        "library (empty) { }",
        &whole[..whole.len() * 9 / 10],
        &whole.replace("ff (", "unknown ("),
        &whole.replace("area :", "size :"),
        &whole.replace("timing()", "unknown()"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("bad.lib", text);
        let line = format!("lmecc synth {SMALL} --target asic --liberty bad.lib");
        sandbox.refused(&line, "bad.lib is not a Liberty file");
    }
}

#[test]
fn a_sweep_has_a_point_for_each_number_of_stages() {
    let sandbox = Sandbox::new();
    sandbox.write("sweep.svg", "mine");
    let line = "lmecc synth -q 16 -l 1 --symmetric -k 4 --core decoder --sweep 0-2";
    sandbox.refused(line, "sweep.svg exists");
    let report = sandbox.json(&format!("{line} --force"));
    let points = report["sweep"]["decoder"].as_array().unwrap();
    let column = |key| points.iter().map(|point| number(&point[key])).collect::<Vec<_>>();
    assert_eq!(column("latency"), [0.0, 1.0, 2.0]);
    assert!(column("ffs").is_sorted() && column("mhz")[2] > column("mhz")[0], "{report}");
    assert_eq!(sandbox.read("sweep.svg").matches("<circle").count(), 3 * 3);

    // An earlier plot is replaced, and a library's name stays text in it.
    sandbox.expect(0, &format!("cp {OSU018} '<a&b>.lib'"));
    let line =
        format!("lmecc synth {SMALL} --sweep 1-1 --area-only --target asic --liberty '<a&b>.lib'");
    let table = sandbox.expect(0, &line).stdout;
    assert!(table.contains("encoder") && table.ends_with("Wrote sweep.svg\n"), "{table}");
    assert!(sandbox.read("sweep.svg").contains("&lt;a&amp;b&gt;.lib"));
}

#[test]
fn options_that_make_no_sense_are_refused() {
    let sandbox = Sandbox::new();
    for (flags, cause) in [
        ("--target asic", "add --liberty"),
        ("--liberty x.lib", "add --target asic"),
        ("--target asic --liberty absent.lib", "absent.lib"),
        ("--target asic --liberty .", "is not a file"),
        ("--device 12k", "add --target ecp5"),
        ("--core page-reader", "--page-bytes"),
        ("--sweep 5-2", "such as 2-8"),
        ("--sweep 0-999", "the most is 256"),
        ("--sweep 0-2 --skid", "start --sweep at 1"),
        ("--sweep --page-bytes 4 --core page-reader", "the word cores"),
        ("--sweep -o no/plot.svg", "no/plot.svg"),
        ("-o plot.svg", "--sweep"),
        ("--timeout 0", "--timeout"),
        ("--seeds 0", "--seeds"),
    ] {
        sandbox.refused(&format!("lmecc synth {SMALL} {flags}"), cause);
    }
}
