//! `write-image` and `read-image` with `--nand`.

use std::fs;

use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{LINUX, SECTORS};
use crate::common::json::{Value, json};
use crate::common::{Ran, Sandbox, repo};

const RAW: usize = 2048 + 64;

fn bytes(sandbox: &Sandbox, name: &str) -> Vec<u8> {
    fs::read(sandbox.path(name)).unwrap()
}

fn golden(name: &str) -> Vec<u8> {
    fs::read(repo("tests/golden/nand").join(name)).unwrap()
}

fn random(length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    ChaCha8Rng::seed_from_u64(length as u64).fill_bytes(&mut bytes);
    bytes
}

fn written(sandbox: &Sandbox, options: &str, data: &[u8]) -> Vec<u8> {
    sandbox.write("data.bin", data);
    sandbox.expect(0, &format!("lmecc write-image {options} data.bin -o chip.raw"));
    bytes(sandbox, "chip.raw")
}

/// The run, with its report, and the data.
fn read(sandbox: &Sandbox, status: i32, options: &str, image: &[u8]) -> (Ran, Vec<u8>) {
    sandbox.write("dump.raw", image);
    let line = format!("lmecc read-image {options} dump.raw -o back.bin --json");
    (sandbox.expect(status, &line), bytes(sandbox, "back.bin"))
}

/// One key of each sector of a page.
fn of_sectors(ran: &Ran, page: usize, key: &str) -> Value {
    let report = ran.json();
    let sectors = report["pages"][page]["sectors"].as_array().unwrap();
    json!(Vec::from_iter(sectors.iter().map(|it| &it[key])))
}

#[test]
fn pages_are_those_that_linux_wrote() {
    let sandbox = Sandbox::new();
    for (chip, t, sectors) in [("2048+64", 4, 4), ("4096+224", 8, 8)] {
        let options = format!("--nand {chip} -t {t}");
        let [data, dump] = ["bin", "dump"].map(|kind| golden(&format!("linux/{chip}-t{t}.{kind}")));
        assert!(written(&sandbox, &options, &data) == dump, "{options}");
        let (ran, back) = read(&sandbox, 0, &options, &dump);
        assert!(back == data && ran.stderr.is_empty(), "{options}: {}", ran.stderr);
        assert_eq!(
            (&ran.json()["good_pages"], &ran.json()["erased_pages"]),
            (&json!(4), &json!(2))
        );
        let after_the_first = Vec::from_iter((0..sectors).map(|sector| sector > 0));
        assert_eq!(of_sectors(&ran, 4, "erased"), json!(after_the_first));
    }
}

#[test]
fn what_was_stored_in_the_sectors_layout_opens_unchanged() {
    let sandbox = Sandbox::new();
    for name in ["manifest.json", "meta.bin"] {
        sandbox.write(name, golden(&format!("sectors/{name}")));
    }
    let [data, image] = ["sectors/data.bin", "sectors/image.bin"].map(golden);
    for options in [SECTORS, "--design ."] {
        assert!(written(&sandbox, &format!("{options} --spare meta.bin"), &data) == image);
        let (ran, back) = read(&sandbox, 0, &format!("{options} --spare back.meta"), &image);
        assert!(back == data && bytes(&sandbox, "back.meta") == golden("sectors/meta.bin"));
        let manifest: Value = serde_json::from_str(&sandbox.read("manifest.json")).unwrap();
        assert_eq!(ran.json()["fingerprint"], manifest["fingerprint"]);
    }
}

#[test]
fn each_sector_is_stored_as_a_page_of_one_word_and_steps_over_the_marker() {
    let (sandbox, data, meta) = (Sandbox::new(), random(1024), random(6));
    sandbox.write("meta.bin", &meta);
    let image = written(&sandbox, &format!("{SECTORS} --first-page 7 --spare meta.bin"), &data);
    let alone = "--code bch -q 2 -t 2 --page-bytes 515 --sectors 1 --patterns --packed --scramble";
    let word = |sector: usize| {
        let own = [&data[512 * sector..][..512], &meta[3 * sector..][..3]].concat();
        written(&sandbox, &format!("{alone} --first-page {}", 7 ^ sector << 26), &own)
    };
    let mut expected = [word(0), word(1)].concat();
    expected.splice(1024..1024, [0xFF; 2]);
    expected.resize(1024 + 48, 0xFF);
    assert!(image == expected);
}

#[test]
fn every_sector_is_good_erased_or_uncorrectable_by_itself() {
    let sandbox = Sandbox::new();
    for (options, step) in [(LINUX, 512), ("--nand 2048+64 -t 4 --layout sectors", 512 + 4 + 7)] {
        let mut data = random(2048);
        data[512..1024].fill(0xFF);
        let mut image = written(&sandbox, options, &data);
        for (sector, flips) in [4, 4, 9, 0].into_iter().enumerate() {
            (0..flips).for_each(|flip| image[sector * step + 50 * flip] ^= 0x10);
        }
        let (ran, back) = read(&sandbox, 1, options, &image);
        data[1024..1536].copy_from_slice(&image[2 * step..][..512]);
        assert!(back == data, "{options}");
        assert_eq!(of_sectors(&ran, 0, "errors"), json!([4, 4, 0, 0]));
        assert_eq!(of_sectors(&ran, 0, "erased"), json!([false, true, false, false]));
        assert_eq!(of_sectors(&ran, 0, "uncorrectable"), json!([false, false, true, false]));
        assert!(ran.stderr.contains("page 0 is bad: sector 2 is uncorrectable"), "{}", ran.stderr);

        let (ran, _) = read(&sandbox, 1, options, &[0; RAW]);
        assert_eq!(of_sectors(&ran, 0, "uncorrectable"), json!(vec![true; 4]), "a dead bus");
    }
}

#[test]
fn a_scrambled_sector_may_be_programmed_after_its_neighbour() {
    let (sandbox, mut data) = (Sandbox::new(), random(1024));
    let mut image = written(&sandbox, SECTORS, &data);
    image[..515 + 4 + 4].fill(0xFF);
    image[9] = 0xF3;
    let (ran, back) = read(&sandbox, 0, SECTORS, &image);
    data[..512].fill(0xFF);
    assert!(back == data);
    assert_eq!(of_sectors(&ran, 0, "erased"), json!([true, false]));
    assert_eq!(of_sectors(&ran, 0, "errors"), json!([2, 0]));
}

#[test]
fn a_miscorrected_sector_fails_its_crc_and_comes_out_as_it_was_read() {
    let (sandbox, options) = (Sandbox::new(), "--nand 1024+32 -t 1 --layout sectors");
    // About half of all double errors look like a single one.
    let mut image = written(&sandbox, options, &random(40 * 1024));
    for (number, page) in image.chunks_mut(1056).enumerate() {
        (page[0], page[7 * number + 1]) = (page[0] ^ 1, page[7 * number + 1] ^ 4);
    }
    let design = json!({ "nand": "1024+32", "errors": 1, "layout": "sectors" }).0;
    let design = lmecc_hdl::Options::from_map(design.as_object().unwrap()).unwrap();
    let format = design.image().unwrap().page;
    assert!(image.chunks(1056).any(|raw| format.reading(raw).miscorrected_words == [0]));

    let (ran, back) = read(&sandbox, 1, options, &image);
    for (number, (raw, data)) in image.chunks(1056).zip(back.chunks(1024)).enumerate() {
        assert!(raw[..512] == data[..512], "page {number}");
        assert_eq!(of_sectors(&ran, number, "uncorrectable"), json!([true, false]));
    }
}

#[test]
fn the_free_bytes_go_to_and_from_their_file() {
    let (sandbox, free) = (Sandbox::new(), random(2 * 34));
    sandbox.write("free.bin", &free);
    let image = written(&sandbox, &format!("{LINUX} --spare free.bin"), &random(3000));
    assert_eq!(image[RAW + 2048..][..36], [&[0xFF; 2], &free[34..]].concat());
    read(&sandbox, 0, &format!("{LINUX} --spare back.free"), &image);
    assert_eq!(bytes(&sandbox, "back.free"), free);

    let write = format!("lmecc write-image {LINUX} data.bin -o new.raw --spare");
    for (length, cause) in [(67, "ends after 67 bytes"), (69, "longer than the 68 bytes")] {
        sandbox.write("free.bin", random(length));
        sandbox.refused(&format!("{write} free.bin"), cause);
    }
    sandbox.refused(&format!("{write} data.bin"), "the file of the data");
    sandbox.refused(&format!("{write} free.bin --layout sectors"), "add --meta-bytes");
    let read = format!("lmecc read-image {LINUX} dump.raw -o new.bin --spare");
    sandbox.refused(&format!("{read} ./new.bin"), "the same file");
    sandbox.refused(&format!("{read} dump.raw"), "also an input");
}

#[test]
fn marked_blocks_are_listed_and_may_be_left_out() {
    // More than one batch of pages, on up to four processors.
    let (sandbox, blocks) = (Sandbox::new(), 420);
    let data = random(blocks * 5 * 2048);
    let mut image = written(&sandbox, LINUX, &data);
    let marked = [0, 3, 4, 419];
    image[..5 * RAW].fill(0);
    for (block, page) in [(3, 0), (4, 1), (419, 4)] {
        image[(5 * block + page) * RAW + 2048] = 0;
    }
    // Neither a single wrong bit nor a page in the middle of a block marks it.
    (image[5 * RAW + 2048], image[12 * RAW + 2048]) = (0xFB, 0);

    let (ran, _) = read(&sandbox, 1, LINUX, &image);
    assert!(ran.json()["bad_pages"] == 5 && ran.stderr.contains("--block-pages"), "{}", ran.stderr);
    let (ran, back) = read(&sandbox, 0, &format!("{LINUX} --block-pages 5"), &image);
    let report = ran.json();
    assert_eq!((&report["bad_blocks"], &report["bad_pages"]), (&json!(marked), &json!(0)));
    assert_eq!((&report["marked_pages"], &report["good_pages"]), (&json!(20), &json!(2080)));
    assert!(back.len() == data.len() && report["pages"][15]["marked"] == true);

    sandbox.write("chip.toml", "nand = '2048+64'\nerrors = 4\nblock-pages = 5\nskip-bad = true\n");
    let (_, back) = read(&sandbox, 0, "--config chip.toml --spare free.bin", &image);
    let good = data.chunks(5 * 2048).enumerate().filter(|(block, _)| !marked.contains(block));
    assert!(back == good.map(|(_, data)| data).collect::<Vec<_>>().concat());
    assert_eq!(bytes(&sandbox, "free.bin").len(), 2080 * 34);
}

#[test]
fn of_a_dump_that_ends_within_a_page_the_whole_pages_are_read() {
    let (sandbox, data) = (Sandbox::new(), random(3 * 2048));
    let image = written(&sandbox, LINUX, &data);
    for (pages, more) in [(2, 100), (0, 1)] {
        let (ran, back) = read(&sandbox, 1, LINUX, &image[..pages * RAW + more]);
        assert!(back == data[..pages * 2048] && ran.json()["trailing_bytes"] == more);
        assert!(ran.stderr.contains("ends within a page"), "{}", ran.stderr);
    }
}

#[test]
fn what_makes_no_nand_page_is_refused_with_a_choice_that_works() {
    let sandbox = Sandbox::new();
    sandbox.write("data.bin", "");
    for command in ["info", "gen -o rtl", "cosim", "read-image data.bin -o out", "explore --rber 0"]
    {
        sandbox.refused(&format!("lmecc {command} --nand 2048+64 -t 10"), "that fits is -t 9");
    }
    for (options, cause) in [
        ("--nand 2048+64", "the largest that fits is -t 9"),
        ("--nand 2048+64 -t 0", "the largest that fits is -t 9"),
        ("--nand 2048+64 -t 9 --layout sectors", "the largest that fits is -t 6"),
        ("--nand 2k+64 -t 4", "try --nand 2048+64"),
        ("--nand 2112 -t 4", "try --nand 2048+64"),
        ("--nand 2000+64 -t 4", "try --nand 2048+64"),
        ("--nand 0+0 -t 1", "use --nand 512+16"),
        ("--nand 99999999999+64 -t 1", "use --nand 32768+1024"),
        ("--nand 2048+8 -t 1", "a common page is --nand 2048+64"),
        ("--nand 2048+64 -t 4 --sector-bytes 0", "the nearest is --sector-bytes 512"),
        ("--nand 1024+64 -t 4 --sector-bytes 2048", "the nearest is --sector-bytes 1024"),
        ("--nand 2048+64 -t 4 --scramble", "use --layout sectors"),
        ("--nand 2048+64 -t 4 --meta-bytes 2", "use --layout sectors"),
        ("--nand 2048+64 -t 1 --layout sectors --meta-bytes 4000000000", "--meta-bytes 9"),
        ("--nand 2048+64 -t 4 --page-bytes 2048", "drop --page-bytes"),
        ("--nand 2048+64 -t 4 --packed=false", "drop --packed"),
        ("--nand 2048+64 -t 4 -q 4", "drop --levels"),
        ("--nand 2048+64 -t 4 --guard 1", "drop --guard"),
        ("--nand 2048+64 -t 4 --memory-bytes 1K", "drop --memory-bytes"),
        ("--nand 2048+64 -t 4 --format hex", "use --format bin"),
        ("--nand 2048+64 -t 4 --skip-bad", "add --block-pages"),
        ("--nand 2048+64 -t 4 --block-pages 0", "--block-pages 64"),
        ("-q 4 -l 1 -k 4 --page-bytes 8 --layout linux", "drop --layout"),
        ("-q 4 -l 1 -k 4 --page-bytes 8 --block-pages 4", "drop --block-pages"),
        ("-q 4 -l 1 -k 4 --page-bytes 8 --spare free.bin", "drop --spare"),
    ] {
        sandbox.refused(&format!("lmecc read-image {options} data.bin -o out"), cause);
    }
    sandbox.expect(0, &format!("lmecc info {LINUX} --code bch -q 2 --patterns --packed"));
}
