//! `write-image` and `read-image`.

use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};

use crate::common::json::json;
use crate::common::{Ran, Sandbox};
use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;

const FORMAT: &str = "-q 16 -l 1 --symmetric -k 16 --page-bytes 512";
const PAGE_CELLS: usize = 65 * 26;

/// A sandbox with `data.bin` and its image, `data.img`.
fn with_image(length: usize) -> (Sandbox, Vec<u8>) {
    let (sandbox, mut data) = (Sandbox::new(), vec![0; length]);
    ChaCha8Rng::seed_from_u64(2).fill_bytes(&mut data);
    sandbox.write("data.bin", &data);
    sandbox.expect(0, &format!("lmecc write-image {FORMAT} data.bin -o data.img"));
    (sandbox, data)
}

fn bytes(sandbox: &Sandbox, name: &str) -> Vec<u8> {
    fs::read(sandbox.path(name)).unwrap()
}

#[test]
fn a_file_of_any_length_comes_back_padded() {
    for length in [0, 1, 512, 513, 3_000_001] {
        let (sandbox, mut data) = with_image(length);
        let pages = length.div_ceil(512);
        assert_eq!(bytes(&sandbox, "data.img").len(), pages * PAGE_CELLS);
        // On two threads, the longest file takes several batches.
        let mut command =
            sandbox.command(&format!("lmecc read-image {FORMAT} data.img -o back.bin --json"));
        let report = Ran::of(command.env("RAYON_NUM_THREADS", "2")).json();
        data.resize(pages * 512, 0xFF);
        assert!(bytes(&sandbox, "back.bin") == data, "{length}");
        assert_eq!(
            (report["pages"].as_array().unwrap().len(), &report["good_pages"]),
            (pages, &json!(pages))
        );
    }
}

#[test]
fn a_bad_page_is_named_and_the_others_are_written() {
    let (sandbox, data) = with_image(4 * 512);
    let mut image = bytes(&sandbox, "data.img");
    let drifting = image.iter().position(|&level| level == 7).unwrap();
    image[drifting] = 8;
    image[PAGE_CELLS + 16] = 200;
    image[2 * PAGE_CELLS..3 * PAGE_CELLS].fill(0);
    image[2 * PAGE_CELLS + 5] = 9;
    sandbox.write("data.img", image);

    let line = format!("lmecc read-image {FORMAT} data.img -o back.bin");
    let ran = sandbox.expect(1, &line);
    assert_eq!(ran.stderr, "page 1 is bad: a word is uncorrectable\n");
    assert_eq!(
        ran.stdout,
        "Read 4 pages into back.bin: 2 good, 1 erased, 1 bad.\n\
         Corrected 1 cell read too high and 0 too low; the most, 1, in page 0.\n"
    );
    assert_eq!(bytes(&sandbox, "back.bin"), [&data[..1024], &[0xFF; 512], &data[1536..]].concat());

    let page = |erased: bool, uncorrectable: bool, up: u32| json!({ "erased": erased, "uncorrectable": uncorrectable, "crc_error": false, "cells_up": up, "cells_down": 0 });
    let expected =
        [page(false, false, 1), page(false, true, 0), page(true, false, 0), page(false, false, 0)];
    assert_eq!(sandbox.expect(1, &format!("{line} --json")).json()["pages"], json!(expected));
}

#[test]
fn the_wrong_options_are_suspected_when_no_page_is_good() {
    let (sandbox, _) = with_image(60 * 512);
    let ran =
        sandbox.expect(1, &format!("lmecc read-image {FORMAT} --map binary data.img -o back.bin"));
    assert!(
        ran.stderr.contains("page 49 is bad: the CRC differs\n... and 10 more"),
        "{}",
        ran.stderr
    );
    assert!(ran.stderr.contains("Was the image written with these options"));
}

#[test]
fn bad_input_is_refused_and_loses_nothing() {
    let (sandbox, data) = with_image(1024);
    sandbox.write("cut.img", &bytes(&sandbox, "data.img")[..PAGE_CELLS + 10]);
    sandbox.write("flash.toml", "page-bytes = 512\n");
    fs::hard_link(sandbox.path("data.bin"), sandbox.path("link.bin")).unwrap();
    for (arguments, cause) in [
        (
            "read-image cut.img -o data.bin",
            "a page's cells take 1690 bytes, so expected 1690 or 3380 bytes",
        ),
        ("read-image absent.img -o data.bin", "absent.img: No such file"),
        ("read-image . -o data.bin", ". is a folder"),
        ("read-image data.img -o data.img", "is also an input"),
        ("write-image data.bin -o link.bin", "is also an input"),
        ("write-image data.bin --config flash.toml -o flash.toml", "is also an input"),
        ("write-image data.bin -o absent/data.img", "absent/data.img"),
        ("write-image data.bin -o - --json", "both write to standard output"),
    ] {
        sandbox.refused(&format!("lmecc {arguments} {FORMAT}"), cause);
    }
    sandbox.refused("lmecc write-image -q 8 -l 1 -k 4 data.bin -o new.img", "--page-bytes");
    assert_eq!(bytes(&sandbox, "data.bin"), data);
}

#[test]
fn pipes_work_and_one_that_ends_inside_a_page_leaves_no_file() {
    let (sandbox, data) = with_image(1024);
    let image = bytes(&sandbox, "data.img");
    let piped =
        |line: &str, input: &[u8]| sandbox.command(line).write_stdin(input).output().unwrap();
    assert_eq!(piped(&format!("lmecc write-image {FORMAT} - -o -"), &data).stdout, image);
    assert_eq!(piped(&format!("lmecc read-image {FORMAT} - -o -"), &image).stdout, data);

    let cut = piped(&format!("lmecc read-image {FORMAT} - -o back.bin --json"), &image[1..]);
    assert_eq!((cut.status.code(), cut.stdout), (Some(2), vec![]));
    assert_eq!(sandbox.list(""), ["data.bin", "data.img"]);
}

#[test]
fn an_interrupted_run_leaves_the_old_file_and_no_other() {
    let sandbox = Sandbox::new();
    sandbox.write("data.img", "earlier");
    let mut child = Command::new(env!("CARGO_BIN_EXE_lmecc"))
        .args(format!("write-image {FORMAT} - -o data.img").split(' '))
        .current_dir(sandbox.path(""))
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    // More than a pipe holds, so the run is under way; and it cannot end while the pipe is open.
    let mut input = child.stdin.take().unwrap();
    input.write_all(&vec![0; 4 << 20]).unwrap();
    assert_eq!(sandbox.list("").len(), 2);
    // SAFETY: kill takes no pointers, and the process is this test's own child.
    unsafe { libc::kill(child.id() as libc::pid_t, libc::SIGINT) };
    assert!(!child.wait().unwrap().success());
    assert_eq!(
        (sandbox.list(""), sandbox.read("data.img")),
        (vec!["data.img".into()], "earlier".into())
    );
}

#[test]
fn a_stride_is_filled_with_ones_and_skipped() {
    let (sandbox, data) = with_image(1300 * 512);
    sandbox.write("flash.toml", "stride = 2048\n");
    let line = format!("lmecc write-image {FORMAT} --config flash.toml data.bin -o wide.img");
    assert!(
        sandbox.command(&line).env("RAYON_NUM_THREADS", "1").output().unwrap().status.success()
    );
    let (plain, mut wide) = (bytes(&sandbox, "data.img"), bytes(&sandbox, "wide.img"));
    let padded = plain.chunks(PAGE_CELLS).flat_map(|page| [page, &[0xFF; 2048 - PAGE_CELLS]]);
    assert!(wide == padded.collect::<Vec<_>>().concat());

    wide.chunks_mut(2048).for_each(|page| page[PAGE_CELLS..].fill(0x5A));
    sandbox.write("wide.img", wide);
    sandbox.expect(0, &format!("lmecc read-image {FORMAT} --stride 2048 wide.img -o back.bin"));
    assert!(bytes(&sandbox, "back.bin") == data);
    for (options, cause) in [
        ("--stride 1689", "use --stride 1690 or more"),
        ("--stride 4294967295", "the most is --stride 1050266"),
        ("--stride 2047", "each page takes 2047 bytes"),
        ("--stride 2048 --format hex", "drop one"),
    ] {
        sandbox.refused(&format!("lmecc read-image {FORMAT} {options} wide.img -o new.bin"), cause);
    }
}

#[test]
fn image_options_are_no_part_of_a_design() {
    let sandbox = Sandbox::new();
    sandbox.write("flash.toml", "stride = 2048\n");
    let [with, without] = ["--config flash.toml -o with", "-o without"]
        .map(|rest| sandbox.json(&format!("lmecc gen -q 4 -l 1 -k 2 --page-bytes 1 {rest}")));
    assert_eq!(with, without);
    sandbox.write("data.bin", "a");
    for source in ["--design with", "-q 4 -l 1 -k 2 --page-bytes 1 --config flash.toml"] {
        sandbox.expect(0, &format!("lmecc write-image {source} --format hex data.bin -o a.hex"));
        assert_eq!(sandbox.read("a.hex").lines().count(), 10);
    }
}

#[test]
fn hex_is_what_a_simulator_loads_and_dumps() {
    // Words that end inside a digit, packed cells with filling, and cells of 8 bits.
    for format in [
        "-q 8 -l 1 -k 4 --page-bytes 30",
        "--code bch -q 2 -k 32 -t 1 --guard --page-bytes 4 --crc none --packed --patterns",
        "-q 200 -l 1 -k 3 --page-bytes 7",
    ] {
        let (sandbox, data) = with_image(420);
        let info = sandbox.json(&format!("lmecc info {format}"));
        let [n, bits] = ["n", "cell_bits"].map(|key| info[key].as_u64().unwrap() as usize);
        sandbox.expect(0, &format!("lmecc write-image {format} --format hex data.bin -o in.hex"));
        let words = sandbox.read("in.hex").lines().count();
        let bench = format!(
            "module bench;
               reg [{n}*{bits}-1:0] array [0:{words}-1];
               integer word, at;
               initial begin
                 $readmemh(\"in.hex\", array);
                 for (word = 0; word < {words}; word = word + 1)
                   for (at = {n} - 1; at >= 0; at = at - 1) $display(\"%0d\", array[word][{bits}*at +: {bits}]);
                 $writememh(\"out.hex\", array);
               end
             endmodule"
        );
        sandbox.write("bench.v", bench);
        sandbox.expect(0, "iverilog -o bench bench.v");
        let loaded = sandbox.expect(0, "vvp -n bench").stdout;
        let loaded: Vec<u8> = loaded.lines().map(|cell| cell.parse().unwrap()).collect();
        sandbox.expect(0, &format!("lmecc write-image {format} --packed=false data.bin -o in.img"));
        assert_eq!(loaded, bytes(&sandbox, "in.img"), "{format}");

        let report =
            sandbox.json(&format!("lmecc read-image {format} --format hex out.hex -o back.bin"));
        assert_eq!(
            (bytes(&sandbox, "back.bin"), &report["cells_up"]),
            (data, &json!(0)),
            "{format}"
        );
    }
}

#[test]
fn hex_is_read_as_people_save_it_or_refused_by_its_line() {
    // Three words a page, each of 6 cells of 3 bits.
    let (sandbox, format) =
        (Sandbox::new(), "-q 8 -l 1 -k 4 --page-bytes 4 --crc none --format hex");
    sandbox.write("data.bin", "Word");
    sandbox.expect(0, &format!("lmecc write-image {format} data.bin -o in.hex"));
    let (clean, line) =
        (sandbox.read("in.hex"), format!("lmecc read-image {format} in.hex -o back.bin"));
    let [a, b, c] = clean.lines().collect::<Vec<_>>()[..] else { panic!("{clean}") };
    for text in [
        format!("\u{FEFF}{}", clean.to_uppercase().replace('\n', "\r\n\r\n")),
        format!("// a title /*\n@0 {a}\t{b}// more\n@02\n{}_{}", &c[..1], &c[1..]),
        format!("/* a // b\n{c}\n*/{a}/**/{b} /*/ */ {c}\n"),
    ] {
        sandbox.write("in.hex", &text);
        sandbox.expect(0, &line);
        assert_eq!(sandbox.read("back.bin"), "Word", "{text}");
    }
    for (second, cause) in [
        ("", "in.hex: 2 words are no whole number of pages"),
        ("/*", "has no end"),
        (&b[1..], "has 4 digits, but with these options a word has 5"),
        ("fffff", "in.hex: line 2: `fffff` is too large for 6 cells of 3 bits"),
        ("1xxxx", "line 2: `1xxxx` has unknown bits"),
        ("0x12345", "line 2: `0x12345` is no word"),
        ("@2", "line 2: the address `@2` is not that of the next word, @1"),
    ] {
        sandbox.write("in.hex", format!("{a}\n{second}\n{c}\n"));
        sandbox.refused(&line, cause);
        assert_eq!(sandbox.read("back.bin"), "Word");
    }
}

#[test]
fn a_long_hex_image_is_read_in_batches() {
    let (sandbox, data) = with_image(1300 * 512);
    for line in ["write-image data.bin -o data.hex", "read-image data.hex -o back.bin"] {
        let mut command = sandbox.command(&format!("lmecc {line} {FORMAT} --format hex"));
        assert_eq!(Ran::of(command.env("RAYON_NUM_THREADS", "1")).status, 0);
    }
    assert!(bytes(&sandbox, "back.bin") == data);
}

const NAND: &str = "--code bch -q 2 -t 4 --sectors 4 --page-bytes 2048 --packed --patterns";

#[test]
fn a_scrambled_image_counts_its_pages_from_the_first() {
    let (sandbox, format) = (Sandbox::new(), format!("{FORMAT} --scramble"));
    sandbox.write("data.bin", vec![0; 1400 * 512]);
    sandbox.write("last.bin", [0; 512]);
    sandbox.write("first.toml", "first-page = 7\n");
    let line = format!("lmecc write-image {format} --config first.toml data.bin -o a.img");
    assert_eq!(Ran::of(sandbox.command(&line).env("RAYON_NUM_THREADS", "1")).status, 0);
    sandbox.expect(0, &format!("lmecc write-image {format} --first-page 1406 last.bin -o b.img"));
    assert!(bytes(&sandbox, "a.img").ends_with(&bytes(&sandbox, "b.img")));

    sandbox.expect(0, &format!("lmecc read-image {format} --first-page 7 a.img -o back.bin"));
    assert!(bytes(&sandbox, "back.bin") == bytes(&sandbox, "data.bin"));
    let ran =
        sandbox.expect(1, &format!("lmecc read-image {format} --first-page 9 b.img -o back.bin"));
    assert_eq!(ran.stderr, "page 9 is bad: the CRC differs\n");
    for (options, cause) in [
        ("--scramble --first-page 4294967295", "run past the last number"),
        ("--first-page 1", "drop --first-page"),
        ("--scramble --crc none --page-bytes 7", "would be stored as an erased one"),
    ] {
        sandbox.refused(&format!("lmecc write-image {FORMAT} {options} data.bin -o c.img"), cause);
    }
}

#[test]
fn the_image_of_a_memory_fits_its_array_and_has_its_fingerprint() {
    let (sandbox, memory) =
        (Sandbox::new(), "--code bch -q 2 -k 32 -t 1 --guard --memory-bytes 16");
    let id = sandbox.json(&format!("lmecc gen {memory} -o words"))["fingerprint"].take();
    sandbox.write("fits.bin", [1; 16]);
    sandbox.write("long.bin", [1; 17]);
    for line in ["write-image fits.bin -o a.img", "read-image a.img -o back.bin"] {
        assert_eq!(sandbox.json(&format!("lmecc {line} --design words"))["fingerprint"], id);
    }
    let too_long = "is longer than the 16 bytes";
    sandbox.refused("lmecc write-image --design words long.bin -o b.img", too_long);
    let piped = "lmecc write-image --design words --format hex - -o b.img";
    assert!(Ran::of(sandbox.command(piped).write_stdin([1; 17])).stderr.contains(too_long));
    sandbox.write("twice.img", bytes(&sandbox, "a.img").repeat(2));
    sandbox.refused("lmecc read-image --design words twice.img -o b.bin", "more than the array's");

    sandbox.expect(0, &format!("lmecc gen {memory} --page-bytes 8 --packed -o both"));
    let line = "lmecc write-image --design both fits.bin -o b.img";
    sandbox.refused(line, "add --image-of memory");
    sandbox.expect(0, &format!("{line} --image-of memory"));
    assert_eq!(bytes(&sandbox, "b.img"), bytes(&sandbox, "a.img"));
    assert_eq!(sandbox.json(&format!("{line} --image-of pages"))["page_count"], 2);
    sandbox
        .refused(&format!("lmecc gen {memory} --page-bytes 8 --scramble -o c"), "drop --scramble");
}

#[test]
fn options_that_the_bytes_show_to_be_wrong_are_refused() {
    let (sandbox, _) = with_image(12 * 2048);
    let plain = format!("{FORMAT} --crc none");
    for (format, written, read, cause) in [
        (NAND, "--stride 2112", "--stride 4224", "use --stride 2112"),
        (NAND, "--stride 2112 --scramble", "--stride 25344 --scramble", "use --stride 2112"),
        (FORMAT, "", "--stride 5070", "use --stride 1690"),
        (&plain, "--stride 2000", "--stride 8000", "use --stride 2000"),
        (FORMAT, "", "--page-bytes 516", "use --page-bytes 512"),
        (FORMAT, "--scramble", "--scramble --page-bytes 513", "use --page-bytes 512"),
        (&plain, "", "--page-bytes 508", "hold more than 508 bytes"),
    ] {
        sandbox.expect(0, &format!("lmecc write-image {format} {written} data.bin -o a.img"));
        sandbox.refused(&format!("lmecc read-image {format} {read} a.img -o new.bin"), cause);
        let right = format!("lmecc read-image {format} {written} a.img -o back.bin");
        assert!(!sandbox.expect(0, &right).stderr.contains("a.img:"), "{right}");
    }
    sandbox.expect(0, &format!("lmecc write-image {NAND} --stride 4224 data.bin -o a.img"));
    let ran =
        sandbox.expect(0, &format!("lmecc read-image {NAND} --stride 2112 a.img -o back.bin"));
    assert!(ran.stderr.contains("use --stride 4224"), "{}", ran.stderr);
}

#[test]
fn an_uncorrectable_sector_is_named_and_comes_out_as_it_was_read() {
    let (sandbox, data) = with_image(2048);
    let unpacked = "--code bch -q 4 -t 4 --sectors 4 --page-bytes 2048";
    for format in [NAND, &format!("{NAND} --scramble"), unpacked] {
        let format = format!("{format} --guard");
        sandbox.expect(0, &format!("lmecc write-image {format} data.bin -o a.img"));
        let mut image = bytes(&sandbox, "a.img");
        let sector = image.len() / 4;
        [0, 1]
            .into_iter()
            .chain((0..5).map(|at| 2 * sector + 9 * at))
            .for_each(|at| image[at] ^= 1);
        sandbox.write("a.img", image);
        let ran = sandbox.expect(1, &format!("lmecc read-image {format} a.img -o back.bin --json"));
        assert!(ran.stderr.contains("page 0 is bad: sector 2 is uncorrectable"), "{}", ran.stderr);
        let sectors = [(2, false), (0, false), (0, true), (0, false)].map(
            |(errors, lost)| json!({ "errors": errors, "erased": false, "uncorrectable": lost }),
        );
        assert_eq!(ran.json()["pages"][0]["sectors"], json!(sectors));
        let back = bytes(&sandbox, "back.bin");
        let wrong_bits = back.iter().zip(&data).map(|(read, byte)| (read ^ byte).count_ones());
        assert_eq!(wrong_bits.sum::<u32>(), 5, "{format}");
    }
}
