//! The NAND controller's options, and the files of its folder.

use crate::common::Sandbox;

const SMALL: &str = "--nand 1024+32 --nand-controller";

#[test]
fn what_no_controller_could_do_is_refused_with_a_way_out() {
    let sandbox = Sandbox::new();
    for (options, cause) in [
        ("-q 16 -l 1 -k 4 --nand-controller".into(), "needs a chip's page"),
        ("--nand 1024+32 --strengths 2,4".into(), "add --nand-controller"),
        ("--nand 1024+32 -t 2 --bus wishbone".into(), "add --nand-controller"),
        ("--nand 32768+2048 -t 4 --nand-controller".into(), "use --sector-bytes 1024"),
        ("--nand 2048+1024 --sector-bytes 2048 -t 256 --nand-controller".into(), "at most 255"),
        (format!("{SMALL} --strengths 2,4 -t 4"), "drop -t"),
        (format!("{SMALL} --strengths 2,10"), "the nearest is 9"),
        (format!("{SMALL} --strengths 0,2"), "the nearest is 1"),
        (format!("{SMALL} --strengths 2,4,2"), "has 2 twice"),
        (format!("{SMALL} --strengths 1,2,3,4,5,6,7,8,9"), "1 to 8 numbers"),
        (format!("{SMALL} -t 2 --bus axi4"), "use --bus axi4-lite"),
        (format!("{SMALL} -t 2 --bus wishbone-burst"), "use --bus wishbone"),
        (format!("{SMALL} -t 2 --id-bits 2"), "of the memory controller alone"),
        (format!("{SMALL} -t 2 --base 0x1800"), "use --base 0x1000"),
        (format!("{SMALL} -t 2 --base 0x100000000"), "use --base 0xfffff000"),
    ] {
        let options: String = options;
        sandbox.refused(&format!("lmecc gen {options} -o rtl"), cause);
    }
    sandbox.refused("lmecc synth --nand 1024+32 -t 2 --core nand", "no NAND controller");
}

#[test]
fn its_files_are_clean_and_agree_on_the_registers() {
    let sandbox = Sandbox::new();
    let format = "--layout sectors --scramble --meta-bytes 1 --strengths 2,1";
    let port = "--bus wishbone --base 0x80000000 --reset async-low --litex --cocotb --name flash";
    sandbox.expect(0, &format!("lmecc gen {SMALL} {format} {port} -o rtl"));
    let manifest = sandbox.expect(0, "cat rtl/manifest.json").json();
    assert_eq!(manifest["nand"]["module"], "flash_nand");
    let files = manifest["files"].as_array().unwrap().iter().filter_map(|name| name.as_str());
    let files = Vec::from_iter(files.filter(|name| name.starts_with("flash_nand")));
    sandbox.assert_silent("rtl", "flash_nand", &files.join(" "), format);
    sandbox.expect(0, "python3 -m py_compile rtl/flash_nand_litex.py rtl/test_flash.py");
    assert!(sandbox.read("rtl/test_flash.py").contains("errors=2"));

    // The SVD file, as assertions on the header.
    sandbox.write(
        "check.py",
        r#"import xml.etree.ElementTree as xml
svd, sheet = xml.parse("rtl/flash_nand.svd"), open("rtl/flash.md").read()
claims = [f"FLASH_NAND_BASE == {svd.findtext('.//baseAddress')}", "sizeof(flash_nand_regs) == 0x38"]
for register in svd.iter("register"):
    name, offset, reset = map(register.findtext, ["name", "addressOffset", "resetValue"])
    assert f"| {offset} | `{name}` | {reset} |" in sheet
    claims += [f"offsetof(flash_nand_regs, {name}) == {offset}", f"FLASH_NAND_{name}_RESET == {reset}"]
lines = ['#include <stddef.h>', '#include "rtl/flash_nand_regs.h"']
open("check.c", "w").write("\n".join(lines + [f'_Static_assert({it}, "");' for it in claims]))
"#,
    );
    sandbox.expect(0, "python3 check.py");
    sandbox.expect(0, "cc -std=c11 -Wall -Werror -fsyntax-only check.c");

    // Images take the largest strength, unless a flag chooses another.
    sandbox.write("data", [7; 1024]);
    let fingerprint = |flags: &str| {
        sandbox.json(&format!("lmecc write-image {flags} data -o image"))["fingerprint"].to_string()
    };
    let page = "--nand 1024+32 --layout sectors --scramble --meta-bytes 1";
    assert_eq!(fingerprint("--design rtl"), fingerprint(&format!("{page} -t 2")));
    sandbox.write("chip.toml", "nand-controller = true\nstrengths = [1, 2]\n");
    let chosen = fingerprint(&format!("--config chip.toml {page} -t 1"));
    assert_eq!(chosen, fingerprint(&format!("{page} -t 1")));
}

#[test]
fn the_controller_of_the_figures_keeps_to_its_area() {
    let line = "lmecc synth --nand 2048+64 -t 8 --nand-controller --core nand --area-only";
    let report = Sandbox::new().json(line);
    let count = |key: &str| report["nand"][key].as_f64().unwrap();
    assert!(count("luts") <= 3300.0 && count("block_rams") <= 15.0, "{report:#}");
}
