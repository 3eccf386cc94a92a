//! Stored formats never change. The files in `tests/golden/` were written once, and are never remade.
//!
//! `LMECC_ADD_GOLDEN=1` writes those of a new family, and leaves every existing folder alone.

use std::fs;
use std::path::{Path, PathBuf};

use crate::common::json::Value;
use crate::common::{Sandbox, VARIANTS, families, repo};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

/// Two pages, the second of them padded.
const PAYLOAD: &str = "Cells drift a little";
const PAGE: &str = "--page-bytes 12";
/// Page formats that their code alone does not give.
const PAGE_VARIANTS: &[(&str, &str)] = &[
    ("scramble", "-q 16 -l 1 --symmetric -k 6 --scramble"),
    ("scramble-bch", "--code bch -q 2 -k 64 -t 2 --packed --patterns --scramble"),
];
/// The keys of a manifest that do not follow the text of the Verilog.
const LASTING_KEYS: [&str; 11] = [
    "format",
    "code",
    "q",
    "k",
    "n",
    "cell_bits",
    "data_bits",
    "fingerprint",
    "encoder",
    "decoder",
    "page_cells",
];

#[test]
fn what_was_stored_opens_unchanged() {
    let stored_family = |folder: &PathBuf| {
        let manifest = fs::read(folder.join("manifest.json")).unwrap();
        serde_json::from_slice::<Value>(&manifest).unwrap()["code"].take()
    };
    let stored: Vec<_> = folders(false).iter().map(stored_family).collect();
    let families = families();
    let new = families.iter().filter(|(name, _)| stored.iter().all(|family| family != name));
    for (name, code) in VARIANTS
        .iter()
        .chain(PAGE_VARIANTS)
        .copied()
        .chain(new.map(|(name, code)| (*name, &**code)))
    {
        let folder = repo("tests/golden").join(name);
        if !folder.exists() && std::env::var_os("LMECC_ADD_GOLDEN").is_some() {
            add(&folder, code);
        }
        assert!(folder.exists(), "{name} has no golden files; see the top of this test");
    }

    folders(false).par_iter().for_each(|folder| {
        let sandbox = copy_of(folder);
        let run = |line: &str| sandbox.run(&format!("lmecc {line} --config config.toml")).stdout;
        assert_eq!(run("encode data.txt"), sandbox.read("codewords.txt"), "{folder:?}");
        assert_eq!(run("decode received.txt"), sandbox.read("decoded.txt"), "{folder:?}");

        run("read-image image.bin -o payload.bin");
        let payload = fs::read(sandbox.path("payload.bin")).unwrap();
        assert_eq!(payload, [PAYLOAD.as_bytes(), &[0xFF; 4]].concat(), "{folder:?}");
        run("write-image payload.bin -o again.bin");
        assert_eq!(
            fs::read(sandbox.path("again.bin")).unwrap(),
            fs::read(folder.join("image.bin")).unwrap(),
            "{folder:?}"
        );

        run("gen -o rtl");
        let [old, new] = ["manifest.json", "rtl/manifest.json"]
            .map(|name| serde_json::from_str::<Value>(&sandbox.read(name)).unwrap());
        LASTING_KEYS.iter().for_each(|key| assert_eq!(old[key], new[key], "{folder:?}: {key}"));
        // The old manifest must still load. Only the sources that it lists are missing here.
        for file in old["files"].as_array().unwrap() {
            sandbox.write(file.as_str().unwrap(), "");
        }
        let loaded = lmecc_hdl::Design::load(&sandbox.path("")).unwrap();
        assert_eq!(old["fingerprint"], loaded.page().unwrap().fingerprint(), "{folder:?}");
    });
}

/// Each has a payload, its image as an array, and the config and the manifest that go with them.
#[test]
fn the_arrays_of_memory_controllers_open_unchanged() {
    assert_eq!(folders(true).len(), 4);
    for folder in folders(true) {
        let sandbox = copy_of(&folder);
        let mut config = "--config config.toml";
        if !sandbox.read("manifest.json").contains("\"seal\"") {
            sandbox.refused(
                &format!("lmecc write-image {config} payload.txt -o again.hex"),
                "add --seal=false",
            );
            config = "--config config.toml --seal=false";
        }
        sandbox.expect(0, &format!("lmecc gen {config} -o from-config"));
        sandbox.expect(0, "lmecc gen --design . -o from-folder");
        let stored = serde_json::from_str::<Value>(&sandbox.read("manifest.json")).unwrap();
        for options in [config, "--design .", "--design from-config", "--design from-folder"] {
            let report = sandbox
                .json(&format!("lmecc read-image {options} --format hex image.hex -o back.txt"));
            assert_eq!(report["fingerprint"], stored["fingerprint"], "{folder:?} {options}");
            assert_eq!(
                sandbox.read("back.txt"),
                sandbox.read("payload.txt"),
                "{folder:?} {options}"
            );
            sandbox.expect(
                0,
                &format!("lmecc write-image {options} --format hex payload.txt -o again.hex"),
            );
            assert_eq!(
                sandbox.read("again.hex"),
                sandbox.read("image.hex"),
                "{folder:?} {options}"
            );
        }
    }
}

/// Those of arrays, or those of words and pages. The tests of NAND images read the folder `nand`.
fn folders(of_arrays: bool) -> Vec<PathBuf> {
    let all = fs::read_dir(repo("tests/golden")).unwrap().map(|entry| entry.unwrap().path());
    let all = all.filter(|folder| !folder.ends_with("nand"));
    all.filter(|folder| folder.join("image.hex").exists() == of_arrays).collect()
}

fn copy_of(folder: &Path) -> Sandbox {
    let sandbox = Sandbox::new();
    for file in sandbox.list(folder.to_str().unwrap()) {
        fs::copy(folder.join(&file), sandbox.path(&file)).unwrap();
    }
    sandbox
}

fn add(folder: &Path, code: &str) {
    let sandbox = Sandbox::new();
    let manifest = sandbox.json(&format!("lmecc gen {code} {PAGE} --stages 2 -o ."));
    sandbox.write("config.toml", toml::to_string(&manifest["options"]).unwrap());

    let mut rng = ChaCha8Rng::seed_from_u64(9);
    let number = |value: &Value| value.as_u64().unwrap();
    let info = sandbox.json(&format!("lmecc info {code} {PAGE}"));
    let line =
        |cells: Vec<u64>| cells.iter().map(u64::to_string).collect::<Vec<_>>().join(" ") + "\n";
    let word = |_| {
        line(
            (0..number(&info["k"]))
                .map(|_| rng.random_range(0..number(&info["data_levels"])))
                .collect(),
        )
    };
    sandbox.write("data.txt", (0..16).map(word).collect::<String>());
    sandbox.write(
        "codewords.txt",
        sandbox.expect(0, "lmecc encode data.txt --config config.toml").stdout,
    );

    let patterns = 1 << number(&info["cell_bits"]);
    let damage = |(errors, codeword): (usize, &str)| {
        let mut cells: Vec<u64> = codeword.split(' ').map(|cell| cell.parse().unwrap()).collect();
        for _ in 0..errors % 4 {
            let at = rng.random_range(0..cells.len());
            cells[at] = (cells[at] + if rng.random() { 1 } else { patterns - 1 }) % patterns;
        }
        line(cells)
    };
    sandbox.write(
        "received.txt",
        sandbox.read("codewords.txt").lines().enumerate().map(damage).collect::<String>(),
    );
    sandbox
        .write("decoded.txt", sandbox.run("lmecc decode received.txt --config config.toml").stdout);
    sandbox.write("payload.bin", PAYLOAD);
    sandbox.expect(0, &format!("lmecc write-image {code} {PAGE} payload.bin -o image.bin"));

    fs::create_dir_all(folder).unwrap();
    for file in [
        "config.toml",
        "manifest.json",
        "data.txt",
        "codewords.txt",
        "received.txt",
        "decoded.txt",
        "image.bin",
    ] {
        fs::copy(sandbox.path(file), folder.join(file)).unwrap();
    }
}
