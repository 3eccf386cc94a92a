//! No command loses or changes a file of the user's.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::common::{Ran, Sandbox, repo};

const PAGE: &str = "-q 16 -l 1 --symmetric -k 4 --page-bytes 64";

/// A sandbox with `a.bin` and its image, `a.img`.
fn with_image() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.bin", "0123456789abcdef".repeat(8));
    sandbox.expect(0, &format!("lmecc write-image {PAGE} a.bin -o a.img"));
    sandbox
}

fn shell(sandbox: &Sandbox, line: &str) -> Ran {
    let line = line.replace("lmecc ", "\"$LMECC\" ").replace("PAGE", PAGE);
    Ran::of(sandbox.command("bash -ec").arg(line).env("LMECC", env!("CARGO_BIN_EXE_lmecc")))
}

#[test]
fn a_stream_is_used_from_where_it_stands() {
    let sandbox = with_image();
    let (data, image) = (sandbox.read("a.bin"), sandbox.read("a.img"));
    for (line, added) in [
        ("lmecc write-image PAGE a.bin -o - >> all", &image),
        ("lmecc write-image PAGE a.bin -o /dev/stdout >> all", &image),
        ("lmecc write-image PAGE a.bin -o /dev/fd/3 3>> all", &image),
        ("lmecc write-image PAGE a.bin -o all >> all", &image),
        ("lmecc read-image PAGE a.img -o - >> all", &data),
        ("(printf kept; lmecc read-image PAGE a.img -o -) > all", &data),
        ("cat - a.img <<< ab > in; (read -r; lmecc read-image PAGE - -o -) < in >> all", &data),
        ("cat - a.bin <<< ab > in; (read -r; lmecc write-image PAGE - -o -) < in >> all", &image),
    ] {
        sandbox.write("all", "kept");
        assert_eq!(shell(&sandbox, line).status, 0, "{line}");
        assert_eq!(sandbox.read("all"), format!("kept{added}"), "{line}");
    }
    for line in ["a.bin -o - >> a.bin", "- -o a.bin < a.bin"] {
        let ran = shell(&sandbox, &format!("lmecc write-image PAGE {line}"));
        assert!(ran.stderr.contains("also an input") && sandbox.read("a.bin") == data, "{line}");
    }
}

#[test]
fn a_replaced_file_keeps_its_mode_and_a_link_stays_a_link() {
    let sandbox = with_image();
    sandbox.expect(0, "lmecc gen -q 8 -l 1 -k 4 -o rtl");
    for (file, line) in [
        ("a.img", format!("lmecc write-image {PAGE} a.bin -o a.img")),
        ("rtl/lmecc_dec.v", "lmecc gen -q 8 -l 1 -k 5 -o rtl".into()),
    ] {
        fs::set_permissions(sandbox.path(file), Permissions::from_mode(0o640)).unwrap();
        sandbox.expect(0, &line);
        assert_eq!(fs::metadata(sandbox.path(file)).unwrap().permissions().mode() & 0o777, 0o640);
    }
    symlink("../later.img", sandbox.path("rtl/link")).unwrap();
    sandbox.expect(0, &format!("lmecc write-image {PAGE} a.bin -o rtl/link"));
    assert!(sandbox.path("rtl/link").is_symlink());
    assert_eq!(sandbox.read("later.img"), sandbox.read("a.img"));
    symlink("loop", sandbox.path("loop")).unwrap();
    sandbox.refused(&format!("lmecc write-image {PAGE} a.bin -o loop"), "symbolic links");
}

#[test]
fn an_empty_input_gets_a_warning() {
    let sandbox = with_image();
    sandbox.write("empty", "");
    for command in ["read-image", "write-image"] {
        let ran = sandbox.expect(0, &format!("lmecc {command} {PAGE} empty -o a.bin"));
        assert!(ran.stderr.starts_with("warning: empty is empty"), "{ran:?}");
    }
}

#[test]
fn a_report_is_replaced_only_while_it_is_unchanged() {
    let sandbox = Sandbox::new();
    fs::copy(repo("examples/channels/rram-q8-fresh.csv"), sandbox.path("chip.csv")).unwrap();
    sandbox.write("suite.toml", "[[case]]\nlevels = 4\ndown = 1\ndata-cells = 1\n");
    for (file, line) in [
        ("p.sv", "lmecc prove -q 4 -l 1 -k 1 --sva p.sv"),
        ("r.html", "lmecc explore --channel chip.csv --word-bits 8 --html r.html"),
        ("r.xml", "lmecc regress suite.toml --shard 2/2 --junit r.xml"),
        ("r.json", "lmecc regress suite.toml --shard 2/2 -o r.json"),
    ] {
        sandbox.expect(0, line);
        sandbox.expect(0, line);
        let written = sandbox.read(file);
        let middle = written[..written.len() / 2].rfind('\n').unwrap();
        for edited in
            [format!("{written}mine\n"), [&written[..middle], " ", &written[middle..]].concat()]
        {
            sandbox.write(file, &edited);
            sandbox.refused(line, "was edited");
            assert_eq!(sandbox.read(file), edited);
        }
        sandbox.expect(0, &format!("{line} --force"));
    }
}

#[test]
fn a_folder_keeps_track_of_two_designs() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "lmecc gen -q 8 -l 1 -k 4 --page-bytes 8 --name a -o rtl");
    let second = sandbox.expect(0, "lmecc gen -q 4 -l 1 -k 2 --name b -o rtl").stderr;
    assert!(second.contains("holds the design a too") && second.contains("rtl/a.manifest.json"));

    let proved = sandbox.expect(0, "lmecc prove --design rtl");
    assert!(
        proved.stdout.contains("Checked b_enc, b_dec") && proved.stderr.contains("means b alone")
    );
    assert_eq!(sandbox.json("lmecc info --design rtl/a.manifest.json")["q"], 8);

    sandbox.expect(0, "lmecc gen -q 8 -l 1 -k 5 --name a -o rtl");
    assert!(
        !sandbox.path("rtl/a_read.v").exists() && !sandbox.path("rtl/a.manifest.json").exists()
    );
    sandbox.edit("rtl/b_dec.v", "endmodule", "endmodule // reviewed");
    sandbox.refused("lmecc gen -q 4 -l 1 -k 3 --name b -o rtl", "b_dec.v was edited");
}

#[test]
fn every_command_that_takes_a_code_takes_a_design() {
    let sandbox = with_image();
    sandbox.expect(0, &format!("lmecc gen {PAGE} -o rtl"));
    sandbox.write("data.txt", "1 2 3 4\n");
    sandbox.write("cells.txt", "1 2 3 4 0 0 0\n");
    let code = PAGE.split(" --page").next().unwrap();
    for (command, options) in [
        ("info", PAGE),
        ("encode data.txt", code),
        ("decode cells.txt", code),
        ("write-image a.bin -o -", PAGE),
        ("read-image a.img -o -", PAGE),
        ("gen -o again", PAGE),
    ] {
        let by_options = sandbox.run(&format!("lmecc {command} {options}")).stdout;
        let by_design = sandbox.run(&format!("lmecc {command} --design rtl")).stdout;
        assert!(!by_design.is_empty() && by_design == by_options, "{command}");
        sandbox.refused(&format!("lmecc {command} --design rtl -k 4"), "drop --data-cells");
    }
    sandbox.refused("lmecc write-image --design rtl a.bin -o rtl/lmecc_dec.v", "also an input");
}
