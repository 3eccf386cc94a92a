//! Verilates the checked-in decoder, and compiles it with its shim.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const SOURCE: &str = "../../rtl-out/tlc/tlc_dec.v";

fn main() {
    println!("cargo::rerun-if-changed={SOURCE}");
    println!("cargo::rerun-if-changed=examples/bench/shim.cpp");
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap()).join("verilated");
    // Verilator names its files by a hash, so those of an earlier design would be left over.
    _ = fs::remove_dir_all(&out);
    fs::create_dir(&out).unwrap();
    fs::copy(SOURCE, out.join("tlc_dec.v")).unwrap();
    verilator(&out, &["--cc", "--trace", "--x-initial", "unique", "--Mdir", ".", "tlc_dec.v"]);

    // All in one object, so that the linker already has the thread pool, which the crate lacks,
    // when it comes to the crate's copy of Verilator's runtime.
    let names =
        fs::read_dir(&out).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut parts: Vec<_> = names.filter(|name| name.ends_with(".cpp")).collect();
    parts.sort();
    parts.extend(["verilated_threads.cpp".into(), "shim.cpp".into()]);
    let includes: String = parts.iter().map(|name| format!("#include \"{name}\"\n")).collect();
    fs::write(out.join("all.cpp"), includes).unwrap();

    let runtime =
        Path::new(verilator(&out, &["--getenv", "VERILATOR_ROOT"]).trim()).join("include");
    cc::Build::new()
        .cpp(true)
        .std("gnu++17")
        .includes([&runtime, &runtime.join("vltstd"), &out, Path::new("examples/bench")])
        .file(out.join("all.cpp"))
        .compile("tlc_dec");
}

fn verilator(folder: &Path, arguments: &[&str]) -> String {
    let output = Command::new("verilator").args(arguments).current_dir(folder).output();
    let output = output.expect("verilator is on PATH (apt install verilator)");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}
