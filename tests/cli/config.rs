//! `--config` files.

use crate::common::Sandbox;

const CONFIG: &str = "# A comment\nlevels = 10\ndata-cells = 4\ndown = 1\nsymmetric = true\n";
const ENCODE: &str = "lmecc encode --config code.toml data.txt";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("data.txt", "6 2 8 1\n");
    sandbox
}

#[test]
fn a_config_reads_the_same_from_any_editor() {
    let sandbox = sandbox();
    let windows = format!("\u{FEFF}{}", CONFIG.replace('\n', "\r\n"));
    let utf16 = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = [b"# 25 \xB0C\n", CONFIG.as_bytes()].concat();
    for bytes in [CONFIG.into(), CONFIG.replace('\n', "\r").into(), windows.into(), utf16, latin1] {
        sandbox.write("code.toml", bytes);
        assert_eq!(sandbox.expect(0, ENCODE).stdout, "6 2 8 1 0 3 6 3\n");
    }
    assert_eq!(sandbox.expect(0, &format!("{ENCODE} -q 27")).stdout, "6 2 8 1 6 21\n");
}

#[test]
fn no_report_replaces_the_config_even_by_force() {
    let sandbox = sandbox();
    sandbox.write("code.toml", CONFIG);
    for command in ["cosim --trace", "prove --sva", "synth --sweep 1-1 -o"] {
        sandbox.refused(
            &format!("lmecc {command} code.toml --force --config code.toml"),
            "also an input",
        );
    }
    assert_eq!(sandbox.read("code.toml"), CONFIG);
}

#[test]
fn a_fault_is_named_with_its_line() {
    let sandbox = sandbox();
    let deep = format!("lead = {}1{}", "[".repeat(100_000), "]".repeat(100_000));
    for (line, cause) in [
        ("data_cells = 4\nblok = 2", "the nearest is \"data-cells\""),
        ("levels = 8", "duplicate key"),
        ("block = -2", "a whole number"),
        ("block: 2", "write each option as `name = value`"),
        ("name = “tlc”", "use straight quotes"),
        ("block\u{A0}= 2", "non-breaking"),
        ("\u{A0}block = 2", "non-breaking"),
        ("block = 2\u{202F}", "non-breaking"),
        ("wrap = True", "lower case"),
        ("name = 2024-01-02", "put it in quotes"),
        ("mhz = nan", "not a finite number"),
        ("[hardware]\nstages = 2", "under no [section]"),
        ("lead = [[[1]]]", "limit of 2 deep"),
        (&deep, "recurs"),
    ] {
        sandbox.write("code.toml", format!("{CONFIG}{line}\n"));
        sandbox.refused(ENCODE, "code.toml: line 6: ");
        sandbox.refused(ENCODE, cause);
    }
    sandbox.write("code.toml", "#\n".repeat(600_000));
    sandbox.refused(ENCODE, "limit of 1024 KiB");
}
