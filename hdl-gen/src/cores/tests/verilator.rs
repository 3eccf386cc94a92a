//! The simulator and Verilator agree, on every port in every clock. The design has parts, instances,
//! states, tables, RAMs and assertions.

use std::fs;
use std::process::Command;

use super::memory::Bench;
use crate::verilog::verilog;

#[test]
fn the_simulator_agrees_with_verilator() {
    let mut bench = Bench::new("axi4-lite", false);
    bench.run();
    let (Bench { module, trace, .. }, folder) = (bench, tempfile::tempdir().unwrap());
    let (mut pins, mut inputs, mut width) = (String::new(), String::new(), 0);
    for &id in &module.ports {
        let slice = format!("[{} +: {}]", width, module.nodes[id].width);
        pins += &format!(", .{}(seen{slice})", module.signals[&id].name);
        if !module.is_output(id) {
            inputs += &format!("assign seen{slice} = expected{slice};\n");
        }
        width += module.nodes[id].width;
    }
    let (top, clocks) = (width - 1, trace.len());
    let bench = format!(
        "module bench;
           reg clk = 0, rst = 1;
           reg [{top}:0] trace [0:{clocks}-1], expected = 0;
           wire [{top}:0] seen;
           {inputs}
           {} core (.clk(clk), .rst(rst){pins});
           integer agreed = 0;
           initial begin
             $readmemb(\"trace\", trace);
             for (integer at = 0; at < {clocks}; at++) begin
               #1 clk = 1;
               #1 {{clk, rst, expected}} = {{2'b00, trace[at]}};
               #1 if (seen == expected) agreed++;
             end
             $display(\"%0d clocks agree\", agreed);
             $finish;
           end
         endmodule\n",
        module.name
    );
    let sources: String = module.all().iter().map(|module| verilog(module)).collect();
    fs::write(folder.path().join("bench.sv"), bench + &sources).unwrap();
    let run = |program: &str, arguments: &str| {
        let ran = Command::new(program)
            .args(arguments.split_whitespace())
            .current_dir(&folder)
            .output()
            .unwrap();
        (
            ran.status.success(),
            String::from_utf8_lossy(&[ran.stdout, ran.stderr].concat()).into_owned(),
        )
    };
    let (is_built, log) = run(
        "verilator",
        "--binary --assert -DLMECC_ASSERT -Wno-UNOPTFLAT -MAKEFLAGS OPT_FAST=-O0 -MAKEFLAGS OPT_GLOBAL=-O0 bench.sv",
    );
    assert!(is_built, "{log}");
    let replay = |trace: &[Vec<bool>]| {
        let line = |ports: &Vec<bool>| {
            ports
                .iter()
                .rev()
                .map(|&it| if it { '1' } else { '0' })
                .chain(['\n'])
                .collect::<String>()
        };
        fs::write(folder.path().join("trace"), trace.iter().map(line).collect::<String>()).unwrap();
        run(folder.path().join("obj_dir/Vbench").to_str().unwrap(), "").1
    };
    assert!(replay(&trace).starts_with(&format!("{clocks} clocks agree")), "{}", replay(&trace));

    // An answer that the array was not asked for.
    let before = module.ports.iter().take_while(|id| module.signals[id].name != "array_rvalid");
    let mut broken = trace.clone();
    broken[0][before.map(|&id| module.nodes[id].width as usize).sum::<usize>()] = true;
    assert!(replay(&broken).contains("Assertion failed"), "{}", replay(&broken));
}
