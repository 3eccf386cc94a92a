//! A generated folder works without lmecc.

use crate::common::{OSU018, Ran, Sandbox, small_codes};
use rayon::prelude::*;

/// Runs the Icarus line of the data sheet.
fn run_bench(sandbox: &Sandbox) -> Ran {
    let sheet = sandbox.read("lmecc.md");
    let line = sheet.lines().find(|line| line.starts_with("iverilog")).unwrap();
    sandbox.run(&format!("sh -c '{}'", line.replace("-g2005", "-g2005 -Wall")))
}

#[test]
fn the_bench_passes_for_every_family_and_kind_of_handshake() {
    let hardware = [
        "",
        "--stages 0 --user-bits 3",
        "--skid --scrub --reset async-low",
        "--stages 40 --reset sync-low",
    ];
    small_codes().par_iter().enumerate().for_each(|(at, code)| {
        let sandbox = Sandbox::new();
        sandbox.expect(0, &format!("lmecc gen {code} {} -o .", hardware[at % hardware.len()]));
        let ran = run_bench(&sandbox);
        assert_eq!(
            (ran.status, ran.stdout.lines().next(), ran.stderr.as_str()),
            (0, Some("PASS"), ""),
            "{code}"
        );
    });
}

#[test]
fn the_bench_checks_the_page_cores_too() {
    for page in [
        "--page-bytes 21 --bus-bytes 4 --lanes 3",
        "--page-bytes 2 --bus-bytes 1 --lanes 1 --crc none --patterns --reset async-low",
    ] {
        let sandbox = Sandbox::new();
        sandbox.expect(0, &format!("lmecc gen -q 16 -l 1 --symmetric -k 4 {page} -o ."));
        let ran = run_bench(&sandbox);
        assert_eq!(
            (ran.status, ran.stdout.lines().next(), ran.stderr.as_str()),
            (0, Some("PASS"), ""),
            "{page}"
        );
        sandbox.edit(
            "lmecc_tb.v",
            ".status_cells_up(status_cells_up)",
            ".status_cells_up(status_cells_down)",
        );
        sandbox.edit(
            "lmecc_tb.v",
            ".status_cells_down(status_cells_down)",
            ".status_cells_down(status_cells_up)",
        );
        assert!(run_bench(&sandbox).stdout.contains("of lmecc_read is"), "{page}");
    }
}

#[test]
fn the_bench_fails_on_a_fault_a_hang_or_missing_vectors() {
    for (file, from, to, cause) in [
        ("lmecc_dec.v", "out_corrected <= ", "out_corrected <= ~", "expected"),
        ("lmecc_enc.v", "assign in_ready = advance", "assign in_ready = 1'b1", "lmecc_enc"),
        ("lmecc_dec.v", "assign out_valid = ", "assign out_valid = 1'b0 & ", "never came"),
        ("lmecc_tb.v", "lmecc_dec_out.hex", "gone.hex", "missing"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.expect(0, "lmecc gen -q 10 -l 2 -k 4 -o .");
        sandbox.edit(file, from, to);
        let ran = run_bench(&sandbox);
        assert!(
            ran.status != 0 && ran.stdout.contains(cause) && !ran.stdout.contains("PASS"),
            "{to}: {ran:?}"
        );
    }
}

#[test]
fn the_bench_checks_the_memory_controller_too() {
    let guarded = "--code bch -q 2 -k 32 -t 1 --guard --memory-bytes 12 --base 0x1004";
    let passes = |flags: &str| {
        let sandbox = Sandbox::new();
        sandbox.expect(0, &format!("lmecc gen {flags} -o ."));
        let ran = run_bench(&sandbox);
        assert!(ran.stdout.starts_with("PASS") && ran.stdout.contains(" lmecc_mem."), "{ran:?}");
        assert_eq!((ran.status, ran.stderr.as_str()), (0, ""), "{flags}");
        sandbox
    };
    passes(
        "-q 16 -l 1 -k 32 --memory-words 16777216 --seal=false --bus wishbone --bus-bytes 8 --reset async-low",
    );
    passes("--code detect -q 4 -l 1 -k 16 --memory-words 2 --seal=false --stages 0 --map binary");
    for bus in ["axi4", "ahb-lite --bus-bytes 8", "wishbone-burst"] {
        passes(&format!("--code bch -q 4 -k 64 -t 1 --guard --memory-bytes 24 --bus {bus}"));
    }
    let sandbox = passes(guarded);
    let top = sandbox.read("lmecc_mem.v");
    // Each fault is at a port, so that it holds for any controller.
    for (forced, cause) in [
        ("irq = 0", "irq is low"),
        ("array_wmask = 0", "other cells"),
        ("s_axil_rdata[9] = 1", "other bytes"),
        ("s_axil_rresp = 0", "wrong response"),
        ("s_csr_rdata[10] = 0", "after a reset"),
        ("s_csr_bvalid = 0", "no answer"),
    ] {
        sandbox.write(
            "lmecc_mem.v",
            top.replace("endmodule", &format!("initial force {forced};\nendmodule")),
        );
        let ran = run_bench(&sandbox);
        assert!(ran.status != 0 && ran.stdout.contains(cause), "{forced}: {ran:?}");
    }
}

#[test]
fn fusesoc_runs_the_bench() {
    // Verilator's makefile refuses a space in the path.
    let sandbox = Sandbox::with_plain_path();
    sandbox
        .expect(0, "lmecc gen -q 16 -l 1 -k 8 --memory-words 2 --seal=false --name flash -o rtl");
    let line =
        "env XDG_CACHE_HOME=cache fusesoc --cores-root rtl run --target sim lmecc:cores:flash";
    let ran = sandbox.expect(0, line);
    assert!(ran.stdout.contains("PASS") && !ran.stderr.contains("WARNING"), "{ran:?}");
    assert!(ran.stdout.contains("flash_mem."), "{ran:?}");
    let in_verilator = line.replace("run", "run --work-root verilated") + " --tool verilator";
    assert!(sandbox.expect(0, &in_verilator).stdout.contains("PASS"));
    sandbox.expect(0, &(line.replace("run", "run --setup --work-root other") + " --tool vcs"));
    assert!(sandbox.read("other/Makefile").contains("vcs"));
    sandbox.edit("rtl/flash_mem.v", "endmodule", "initial force irq = 0;\nendmodule");
    let ran = sandbox.run(line);
    assert!(ran.status != 0 && ran.stdout.contains("FAIL"), "{ran:?}");
}

#[test]
fn fusesoc_adds_each_other_file_of_the_folder_on_its_flag() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "lmecc gen -q 4 -l 1 -k 2 --c-model --name flash -o rtl");
    let user = "CAPI=2:\nname: ::top:1\nfilesets: {all: {depend: ['lmecc:cores:flash']}}\n\
                targets: {default: {filesets: [all], toplevel: top, default_tool: icarus}}\n";
    sandbox.write("rtl/top.core", user);
    for (flag, added) in [
        ("other", &[][..]),
        ("lmecc_sdc", &["flash.sdc"]),
        ("lmecc_reference", &["flash_dec_ref.v", "flash_enc_ref.v"]),
        ("lmecc_assertions", &["flash_assertions.sv"]),
        ("lmecc_dpi", &["flash.c", "flash.h", "flash_dpi.sv"]),
    ] {
        let run = format!("run --setup --work-root {flag} --flag {flag} ::top");
        sandbox.expect(0, &format!("env XDG_CACHE_HOME=cache fusesoc --cores-root rtl {run}"));
        let mut copied = sandbox.list(&format!("{flag}/src/lmecc_cores_flash_1.0.0"));
        copied.retain(|file| !["flash_enc.v", "flash_dec.v"].contains(&file.as_str()));
        assert_eq!(copied, added, "{flag}");
    }
}

#[test]
fn the_bench_is_verilog_2005_as_its_core_file_says() {
    let sandbox = Sandbox::new();
    sandbox
        .expect(0, "lmecc gen -q 4 -l 1 -k 16 --page-bytes 4 --memory-words 2 --seal=false -o .");
    assert!(sandbox.read("lmecc.core").contains("lmecc_tb.v: {file_type: verilogSource-2005}"));
    sandbox.assert_verilog_2005("lmecc_tb.v");
}

#[test]
fn the_instantiation_templates_compile() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "lmecc gen -q 4 -l 1 -k 2 --scrub --user-bits 2 -o .");
    let sheet = sandbox.read("lmecc.md");
    let instances: Vec<_> =
        sheet.split("```verilog").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    assert_eq!(instances.len(), 2);
    sandbox.write("top.v", format!("module top;\n{}endmodule\n", instances.concat()));
    sandbox.expect(0, "iverilog -g2005 -t null top.v lmecc_enc.v lmecc_dec.v");
}

/// The commands are stand-ins that act as Quartus's manual says. OpenSTA only lends its Tcl.
#[test]
fn the_constraints_use_only_what_quartus_has() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "lmecc gen -q 4 -l 1 -k 2 -o .");
    let script = r#"
        interp create quartus
        puts [quartus eval {
            proc get_ports {args} {
                if {[lindex $args 0] eq "-quiet"} { error "no such option" }
                return "_col[expr {[lindex $args end] in {clk in_data*}}]"
            }
            proc get_collection_size {ports} { string index $ports end }
            proc all_outputs {} { return _col1 }
            foreach name {create_clock set_input_delay set_output_delay} {
                proc $name {args} "lappend ::done $name \[lindex \$args end\]"
            }
            source lmecc.sdc
            set done
        }]"#;
    sandbox.write("check.tcl", format!("{script}\n"));
    let done = sandbox.expect(0, "sta -no_splash -exit check.tcl").stdout;
    assert_eq!(done.trim(), "create_clock _col1 set_input_delay _col1 set_output_delay _col1");
}

#[test]
fn opensta_finds_every_port_constrained() {
    for (hardware, unit, period) in [
        ("--stages 0", "1ns", " 10.00 "),
        ("--mhz 125 --reset async-low --user-bits 2", "1ns", " 8.00 "),
        ("--stages 1", "1ps", "10000.00 "),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("cells.lib", sandbox.read(OSU018).replace("1ns", unit));
        sandbox.expect(0, &format!("lmecc gen -q 10 -l 2 -k 2 {hardware} -o ."));
        let map = format!(
            "synth -top lmecc_dec; dfflibmap -liberty {OSU018}; abc -liberty {OSU018}; opt_clean -purge"
        );
        sandbox.expect(
            0,
            &format!("yosys -q -p '{map}; write_verilog -noattr -noexpr gates.v' lmecc_dec.v"),
        );
        let script = "read_verilog gates.v; link_design lmecc_dec; read_sdc lmecc.sdc; check_setup -verbose; report_checks";
        sandbox.write("check.tcl", format!("read_liberty cells.lib; {script}\n"));
        let report = sandbox.expect(0, "sta -no_splash -exit check.tcl").stdout;
        assert!(report.contains("slack (MET)") && report.contains(period), "{report}");
        assert!(!report.contains("Warning") && !report.contains("Error"), "{report}");
    }
}
