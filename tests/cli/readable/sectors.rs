//! What a reviewer reads of a design that streams its words: its reference module and its data sheet.

use crate::common::{Ran, Sandbox};

const BINARY: &str = "--code bch -q 2 -t 5 --guard --sectors 2 --page-bytes 61 --packed --patterns \
                      --bus-bytes 1 --lanes 1";
const PLAN: &str = "--code bch -q 16 --use 0,5,9,12,14,15 -k 277 -t 5 --page-bytes 125 --scramble \
                    --bus-bytes 2 --lanes 5";
const REFERENCE: &str = "lmecc_sector_ref.v";
const DIFFERS: &str = "of lmecc_read is not what lmecc_sector_ref gives";
const BLAMES_THE_REFERENCE: &str = "The model sides with the core";

fn generated(options: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("lmecc gen {options} -o ."));
    sandbox
}

/// Runs the bench as the data sheet says, with the first `from` of a file replaced.
fn run_edited(sandbox: &Sandbox, file: &str, from: &str, to: &str) -> Ran {
    let (sheet, sound) = (sandbox.read("lmecc.md"), sandbox.read(file));
    let line = sheet.lines().find(|line| line.starts_with("iverilog")).unwrap();
    sandbox.edit(file, from, to);
    let ran = sandbox.run(&format!("sh -c '{}'", line.replace("-g2005", "-g2005 -Wall")));
    sandbox.write(file, sound);
    ran
}

#[test]
fn the_bench_passes_beside_the_reference_and_fails_if_that_is_broken() {
    let of_binary = [
        ("j < 2*T; j = j + 2", "j < 2*T - 2; j = j + 2"),
        ("2*errors < step", "2*errors < step - 2"),
        ("if (weight % 2 != 0) failed = 1;", ""),
    ];
    let of_plan =
        [("level >= threshold(j)", "level > threshold(j)"), ("if (z != 0) failed = 1;", "")];
    for (options, faults) in [(BINARY, &of_binary[..]), (PLAN, &of_plan)] {
        let sandbox = generated(options);
        let ran = run_edited(&sandbox, REFERENCE, "", "");
        assert!(
            ran.stdout.starts_with("PASS") && ran.stdout.contains("lmecc_sector_ref"),
            "{ran:?}"
        );
        assert_eq!((ran.status, ran.stderr.as_str()), (0, ""));
        sandbox.assert_verilog_2005("lmecc_tb.v");
        for (from, to) in faults {
            let ran = run_edited(&sandbox, REFERENCE, from, to);
            let is_blamed =
                ran.stdout.contains(DIFFERS) && ran.stdout.contains(BLAMES_THE_REFERENCE);
            assert!(ran.status == 1 && is_blamed, "{from}: {ran:?}");
        }
    }
}

#[test]
fn the_reference_catches_a_broken_reader() {
    let sandbox = generated(BINARY);
    let ports = [
        "m_axis_tdata",
        "status_uncorrectable",
        "status_max_errors",
        "word_valid",
        "word_errors",
        "word_uncorrectable",
    ];
    for forced in ports {
        let fault = format!("initial force {forced} = 0;\nendmodule");
        let ran = run_edited(&sandbox, "lmecc_read.v", "endmodule", &fault);
        let is_blamed = ran.stdout.contains(DIFFERS) && !ran.stdout.contains(BLAMES_THE_REFERENCE);
        assert!(ran.status == 1 && is_blamed, "{forced}: {ran:?}");
    }
    let fault = "initial force word_valid = 1;\nendmodule";
    assert!(
        run_edited(&sandbox, "lmecc_read.v", "endmodule", fault)
            .stdout
            .contains("Output 1 of lmecc_read is")
    );
}

#[test]
fn the_longest_reference_is_short_and_passes_verilator() {
    let levels = Vec::from_iter((0..33).map(|digit| (7 * digit).to_string())).join(",");
    let pages = "--page-bytes 8 --bus-bytes 1 --lanes 1";
    let sandbox = generated(&format!(
        "--code bch -q 256 --use {levels} -k 45 --block 35 -t 5 --guard {pages}"
    ));
    assert!(sandbox.read(REFERENCE).lines().count() < 150);
    assert_eq!(sandbox.expect(0, &format!("verilator --lint-only {REFERENCE}")).stderr, "");
}

/// The rows of the first table after a heading, as their cells.
fn table<'a>(sheet: &'a str, heading: &str) -> Vec<Vec<&'a str>> {
    let lines =
        sheet.split_once(heading).unwrap().1.lines().skip_while(|line| !line.starts_with('|'));
    let rows = lines.take_while(|line| line.starts_with('|')).skip(2);
    rows.map(|row| row[1..row.len() - 1].split('|').map(str::trim).collect()).collect()
}

#[test]
fn an_image_has_the_bytes_where_the_data_sheet_says_and_its_generator_divides_them() {
    let sandbox = generated(BINARY);
    let page: Vec<u8> = (1..=61).collect();
    sandbox.write("page.bin", &page);
    sandbox.expect(0, "lmecc write-image --design . page.bin -o page.img");
    let (sheet, image) =
        (sandbox.read("lmecc.md"), std::fs::read(sandbox.path("page.img")).unwrap());
    assert!(sheet.contains("GF(2^9), in which α is a root of x^9 + x^4 + 1"), "{sheet}");
    let hex =
        sheet.split_once("highest power first:\n\n```text\n").unwrap().1.lines().next().unwrap();
    let generator = u64::from_str_radix(hex, 16).unwrap();
    let span = |bytes: &[u8], text: &str| {
        let ends: Vec<usize> = text.split(" to ").filter_map(|end| end.parse().ok()).collect();
        ends.first().map_or(Vec::new(), |&first| bytes[first..=ends[ends.len() - 1]].to_vec())
    };
    let (rows, mut sizes) = (table(&sheet, "### Where each byte lies"), Vec::new());
    for row in &rows {
        let [data, crc, filling, checks] = [2, 3, 4, 5].map(|column| span(&image, row[column]));
        assert_eq!(data, span(&page, row[1]));
        assert!(filling.iter().all(|&byte| byte == 0xFF));
        sizes.push([&data, &crc, &filling, &checks].map(Vec::len));
        let (word, degree) = ([data, crc, filling, checks].concat(), generator.ilog2());
        let bits = word.iter().flat_map(|byte| (0..8).rev().map(move |at| !byte >> at & 1));
        let divide =
            |rest: u64, bit| (rest << 1 | u64::from(bit)) ^ (generator * (rest >> (degree - 1)));
        assert_eq!(bits.take(8 * 33 + degree as usize).fold(0, divide), 0);
    }
    assert_eq!(sizes, [[33, 0, 0, 6], [28, 4, 1, 6]]);

    // Of the 2^45 syndromes of 310 bits with an odd weight, those of 1, 3 and 5 wrong bits pass.
    let ways =
        |bits: u32| (0..bits).map(|at| f64::from(310 - at) / f64::from(at + 1)).product::<f64>();
    let chance = format!("{:.1e}", (ways(1) + ways(3) + ways(5)) / 2f64.powi(45));
    let chances = table(&sheet, "### Miscorrection");
    assert!(
        chances[0][1].starts_with("none") && chances[1] == ["7, 9 and so on", &chance],
        "{chances:?}"
    );
}

#[test]
fn the_block_diagram_has_every_module_in_the_order_of_the_stream() {
    let sandbox = Sandbox::new();
    let manifest = sandbox.json(&format!("lmecc gen {PLAN} -o ."));
    let sheet = sandbox.read("lmecc.md");
    let drawn = sheet.lines().filter(|line| line.starts_with("│ ") && !line.contains('◄'));
    let words: Vec<_> = drawn.flat_map(|line| line.split([' ', ':'])).collect();
    let place = |module: &str| words.iter().position(|word| *word == module);
    for file in manifest["files"].as_array().unwrap() {
        let module = file.as_str().unwrap().trim_end_matches(".v");
        assert!(
            place(module).is_some() || ["lmecc_write", "lmecc_read"].contains(&module),
            "{module}"
        );
    }
    assert!(place("lmecc_read_frame") < place("lmecc_read_verdict"));
    // The frame hands on five lanes, valid, last and length_error.
    assert!(sheet.contains("┘\n    │ 43 wires\n┌───▼"), "{sheet}");
}
