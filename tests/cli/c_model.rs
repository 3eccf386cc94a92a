//! The C model gives what the commands give.

use std::collections::BTreeSet;

use crate::common::json::Value;
use crate::common::{Ran, Sandbox, families, repo, small_codes};
use rand::{Rng, RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

/// Past the limit of word cores.
const LONG_WORD: &str = "--code bch -q 7 --use 0,2,3,5,6 -k 40 -t 5 --guard";

const PAGES: [&str; 17] = [
    "-q 16 -l 1 --symmetric -k 4 --page-bytes 33 --packed --erased-level 15",
    "-q 10 -l 1 -k 3 --page-bytes 5 --map 3,1,0,2,7,6,4,5 --erased-threshold 0",
    "-q 8 -l 1 -k 5 --page-bytes 7 --patterns --crc none",
    "-q 4 -l 1 -k 3 --page-bytes 9 --patterns --packed --map binary --scrub",
    "-q 256 -l 2 -k 2 --page-bytes 6",
    "--code bch -q 2 -k 4096 -t 8 --page-bytes 1024 --crc none --patterns --packed",
    "--code bch -q 2 -t 5 --guard --sectors 3 --page-bytes 100 --packed --erased-level 1",
    "--code bch -q 16 --use 0,5,9,12,14,15 -k 601 -t 12 --page-bytes 128 --packed",
    "--code bch -q 12 --use 0,4,7,11 -k 77 -t 6 --guard --page-bytes 20",
    "--code bch -q 8 --use 0,3,7 -k 150 --block 100 -t 5 --page-bytes 20",
    "--code bch -q 8 -k 5 -t 5 --page-bytes 3 --crc none",
    "--code bch -q 4 -k 20 -t 2 --page-bytes 9 --packed --scrub",
    "-q 8 -l 1 -k 5 --page-bytes 7 --scramble",
    "--code bch -q 8 -k 100 -t 5 --page-bytes 30 --scramble --crc none",
    "--code bch -q 2 -t 5 --sectors 2 --page-bytes 60 --packed --patterns --scramble",
    "--nand 1024+16 -t 3",
    "--nand 1024+32 -t 1 --layout sectors --scramble",
];

/// Builds `./model` from a design's C and a fixture, and gives the manifest.
fn compiled(sandbox: &Sandbox, options: &str, fixture: &str) -> Value {
    let manifest = sandbox.json(&format!("lmecc gen {options} --c-model -o ."));
    sandbox.write("main.c", std::fs::read(repo("tests/fixtures").join(fixture)).unwrap());
    let strict = "-pedantic -Wall -Wextra -Werror";
    let checked = "-fsanitize=undefined -fno-sanitize-recover";
    sandbox.expect(0, &format!("gcc -std=c99 {strict} {checked} -o model main.c lmecc.c"));
    sandbox.expect(0, &format!("g++ -fsyntax-only {strict} lmecc.c"));
    manifest
}

/// Leaves a page of cells alone, or erases it, and then changes from none to many of its bytes.
fn damage(rng: &mut ChaCha8Rng, cells: &mut [u8], erased_byte: u8) {
    if rng.random_ratio(1, 6) {
        cells.fill(erased_byte);
    }
    let most = 1 << rng.random_range(0..7);
    for _ in 0..rng.random_range(0..most) {
        let at = rng.random_range(0..cells.len());
        cells[at] = match rng.random_range(0..16) {
            0 => rng.random(),
            1..4 => cells[rng.random_range(0..cells.len())],
            4..10 => cells[at].saturating_sub(1),
            _ => cells[at] ^ 1,
        };
    }
}

#[test]
fn its_pages_are_those_of_the_image_commands() {
    const COUNT: usize = 300;
    let of_families = families().into_iter().map(|(_, code)| format!("{code} --page-bytes 3"));
    let formats: Vec<_> = of_families.chain(PAGES.map(String::from)).collect();
    formats.par_iter().for_each(|options| {
        let (sandbox, mut rng) = (Sandbox::new(), ChaCha8Rng::seed_from_u64(7));
        compiled(&sandbox, options, "c_pages_main.c");
        let design = lmecc_hdl::Design::load(&sandbox.path("")).unwrap();
        let (format, bytes) =
            (design.page().unwrap(), |name| std::fs::read(sandbox.path(name)).unwrap());

        let mut data = vec![0xFF; COUNT * format.page_bytes()];
        rng.fill_bytes(&mut data[20 * format.page_bytes()..]);
        sandbox.write("data.bin", data);
        sandbox.expect(0, "lmecc write-image --design . data.bin -o data.img");
        sandbox.expect(0, "./model write data.bin c.img");
        let mut image = bytes("data.img");
        assert!(bytes("c.img") == image, "{options}");

        for cells in image.chunks_mut(format.stored_bytes()) {
            damage(&mut rng, cells, format.erased_stored_byte());
        }
        sandbox.write("data.img", image);
        let report = sandbox.run("lmecc read-image --design . data.img -o back.bin --json").json();
        let printed = sandbox.expect(0, "./model read data.img c.bin").stdout;
        assert!(bytes("c.bin") == bytes("back.bin"), "{options}");
        let mut results = BTreeSet::new();
        let expected = |page: &Value| {
            let fields = page.as_object().unwrap().values().filter(|field| !field.is_array());
            let sectors = format.nand().and_then(|_| page["sectors"].as_array());
            let sectors = sectors.into_iter().flatten().map(|it| it.as_object().unwrap());
            let fields = fields.chain(sectors.flat_map(|sector| sector.values()));
            let numbers: Vec<_> =
                fields.map(|field| field.as_u64().unwrap_or((field == true).into())).collect();
            let result = match numbers[1..5] {
                [0, 0, 0, 0] => 0,
                [0, 0, ..] => 1,
                _ => 2,
            };
            results.insert(result);
            numbers.iter().fold(result.to_string(), |line, number| format!("{line} {number}"))
        };
        let expected: Vec<_> = report["pages"].as_array().unwrap().iter().map(expected).collect();
        assert_eq!(Vec::from_iter(printed.lines()), expected, "{options}");
        let corrects = design.code().scheme().guarantee().corrects.is_some();
        assert_eq!(results.len(), 2 + usize::from(corrects), "{options}: not every result came up");
        assert!(report["erased_pages"].as_u64().unwrap() > 0, "{options}");
    });
}

#[test]
fn the_c_model_is_bit_exact_for_every_family() {
    [small_codes(), vec![LONG_WORD.into()]].concat().par_iter().enumerate().for_each(
        |(at, code)| {
            let sandbox = Sandbox::new();
            let more = if code == LONG_WORD {
                "--page-bytes 4".into()
            } else {
                format!("--scrub={}", at % 2 == 0)
            };
            let manifest = compiled(&sandbox, &format!("{code} {more}"), "c_model_main.c");
            let run =
                |line: &str, words: &str| Ran::of(sandbox.command(line).write_stdin(words)).stdout;
            let line = |cells: Vec<u64>| {
                cells.iter().map(|cell| format!("{cell} ")).collect::<String>() + "\n"
            };

            let mut rng = ChaCha8Rng::seed_from_u64(6);
            let info = sandbox.json(&format!("lmecc info {code}"));
            let (k, levels) = (info["k"].as_u64().unwrap(), info["data_levels"].as_u64().unwrap());
            let data: String = (0..2000)
                .map(|_| line((0..k).map(|_| rng.random_range(0..levels)).collect()))
                .collect();
            let codewords = run(&format!("lmecc encode {code}"), &data);
            assert!(
                codewords.lines().count() == 2000 && run("./model encode", &data) == codewords,
                "{code}"
            );
            assert_eq!(run("./model encode", &line(vec![levels; k as usize])), " invalid\n");

            let patterns = 1 << manifest["cell_bits"].as_u64().unwrap();
            let damage = |codeword: &str| {
                let mut cells: Vec<u64> =
                    codeword.split(' ').map(|cell| cell.parse().unwrap()).collect();
                for _ in 0..rng.random_range(0..4) {
                    let at = rng.random_range(0..cells.len());
                    cells[at] = (cells[at] + 2 * patterns + rng.random_range(0..5) - 2) % patterns;
                }
                line(cells)
            };
            let received: String = codewords.lines().map(damage).collect();
            let decoded = run(&format!("lmecc decode {code}"), &received);
            assert!(
                decoded.lines().count() == 2000 && run("./model decode", &received) == decoded,
                "{code}"
            );
        },
    );
}

#[test]
fn the_dpi_package_reaches_the_c_model_whatever_the_name() {
    // Verilator's make cannot work below a name with a space.
    let sandbox = Sandbox::with_plain_path();
    let bench = std::fs::read_to_string(repo("tests/fixtures/dpi_bench.sv")).unwrap();
    let names = ["lmecc", "x__y", "x_y", "x_", "_x", "__x", "_"];
    let (mut sources, mut top) = (String::new(), String::new());
    for (at, name) in names.iter().enumerate() {
        let options = format!("-q 10 -l 1 --symmetric -k 4 --c-model --scrub --name {name}");
        sandbox.expect(0, &format!("lmecc gen {options} -o {at}"));
        let bench = bench.replace("lmecc", name).replace("dpi_bench", &format!("bench{at}"));
        sandbox.write(&format!("{at}/bench.sv"), bench.replace("$finish;", ""));
        let model = sandbox.path(&format!("{at}/{name}.c"));
        sources += &format!(" {at}/{name}_dpi.sv {at}/bench.sv {}", model.display());
        top += &format!("bench{at} b{at} (); ");
    }
    sandbox.write("top.sv", format!("module top; {top} initial $finish; endmodule\n"));
    let compile =
        "env OBJCACHE=ccache verilator --cc --exe --main --build -MAKEFLAGS OPT_GLOBAL=-O0";
    sandbox.expect(0, &format!("{compile} --top-module top {sources} top.sv"));
    let printed = sandbox.expect(0, "obj_dir/Vtop").stdout;
    let results = printed.matches("encode 0: 0 3 6 3\ndecode 1: 6 2 8 1\n");
    assert_eq!(results.count(), names.len(), "{printed}");
}
