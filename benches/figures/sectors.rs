//! Long BCH words: their cores on an iCE40, `gen` at the limits, and `read-image` beside Linux's library.

use std::fs;

use rand::seq::index::sample;
use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::common::{Sandbox, repo};
use crate::measure::{measure, table};

const NAND: &str = "-q 2 --crc none --patterns --packed";
const LARGEST: [&str; 2] = [
    "-q 2 -k 16896 -t 200 --page-bytes 16384 --packed --bus-bytes 4 --lanes 4",
    "-q 16 --use 0,5,9,12,14,15 -k 16896 -t 200 --page-bytes 16384 --bus-bytes 16 --lanes 16",
];
const SECTOR_BYTES: usize = 1024;
const ERRORS: usize = 40;
/// With 14 check bits for each error.
const STORED_BYTES: usize = SECTOR_BYTES + 14 * ERRORS / 8;
const MEGABYTES: usize = 64;

pub fn section() -> String {
    let options = format!("{NAND} -k 4096 -t 8 --page-bytes 2048 --bus-bytes 1 --lanes 1");
    format!(
        "{}\n`lmecc synth --code bch OPTIONS` on an iCE40 HX8K.\n\n{}\n`lmecc gen --code bch OPTIONS` at the limits.\n\n{}\n\
         {MEGABYTES} MiB of random data in sectors of 1 KiB with `t` = {ERRORS}, on one thread. `read-image` is timed as a whole \
         command, from file to file. Linux's library is timed through Python's `bchlib`, on sectors that are in memory already.\n",
        cores(&options),
        largest(),
        images()
    )
}

fn cores(options: &str) -> String {
    let sandbox = Sandbox::new();
    let info = sandbox.json(&format!("lmecc info --code bch {options}"));
    let report = sandbox
        .json(&format!("lmecc synth --code bch {options} --core page-writer --core page-reader"));
    let rows = ["page_writer", "page_reader"].map(|role| {
        let (core, clocks) = (&report[role], &info[role]["clocks_a_page"]);
        let [mhz, bytes] = [&core["mhz"], &info["page_bytes"]].map(|value| value.as_f64().unwrap());
        format!(
            "`{options}` | {} | {} | {} | {} | {mhz:.0} | {clocks} | {:.0}",
            role.trim_start_matches("page_"),
            core["luts"],
            core["ffs"],
            core["block_rams"],
            mhz * bytes / clocks.as_f64().unwrap()
        )
    });
    table("options | core | LUTs | FFs | block RAMs | MHz | clocks a page | MB/s of data", rows)
}

fn largest() -> String {
    let row = |options: &str| {
        let made = measure(&Sandbox::new(), "", &format!("lmecc gen --code bch {options} -o rtl"));
        format!("`{options}` | {:.1} | {:.0}", made.seconds, made.megabytes)
    };
    table("options | seconds | peak memory, MiB", LARGEST.map(row))
}

fn images() -> String {
    let (sandbox, mut rng, mut data) =
        (Sandbox::new(), ChaCha8Rng::seed_from_u64(1), vec![0; MEGABYTES << 20]);
    let format = format!("--code bch {NAND} -k {} -t {ERRORS} --page-bytes 4096", 8 * SECTOR_BYTES);
    rng.fill_bytes(&mut data);
    sandbox.write("data.bin", &data);
    sandbox.expect(0, &format!("lmecc write-image {format} data.bin -o clean.img"));
    fs::copy(repo("testbenches/linux/kernel_bch.py"), sandbox.path("kernel_bch.py")).unwrap();
    std::os::unix::fs::symlink(repo("build/venv"), sandbox.path("venv")).unwrap();

    let row = |errors: usize| {
        let mut image = fs::read(sandbox.path("clean.img")).unwrap();
        for sector in image.chunks_mut(STORED_BYTES) {
            let bits = sample(&mut rng, 8 * STORED_BYTES, errors);
            bits.iter().for_each(|bit| sector[bit / 8] ^= 1 << (bit % 8));
        }
        sandbox.write("worn.img", image);
        let line = format!("lmecc read-image {format} worn.img -o ours-{errors}.bin");
        let ours = measure(&sandbox, "env RAYON_NUM_THREADS=1", &line).seconds;
        let line =
            format!("venv/bin/python kernel_bch.py {SECTOR_BYTES} {ERRORS} worn.img theirs.bin");
        let theirs: f64 = sandbox.expect(0, &line).stdout.trim().parse().unwrap();
        sandbox.expect(0, &format!("cmp data.bin ours-{errors}.bin"));
        sandbox.expect(0, "cmp data.bin theirs.bin");
        let [ours, theirs] = [ours, theirs].map(|seconds| data.len() as f64 / seconds / 1e6);
        format!("{errors} | {ours:.1} | {theirs:.1}")
    };
    table(
        "wrong bits in each sector | `read-image`, MB/s | Linux's library, MB/s",
        [0, 4, ERRORS].map(row),
    )
}
