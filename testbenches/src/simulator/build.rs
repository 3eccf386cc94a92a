//! Turns a design into a shared library, with Verilator and make.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use libloading::Library;
use lmecc_flow::output::PendingFile;
use lmecc_flow::scratch::Scratch;
use lmecc_flow::{Error, Result, tool};
use lmecc_hdl::{Design, render};
use serde_json::json;
use sha2::{Digest, Sha256};

use super::{Layout, Subject};

const LIBRARY: &str = "libbench.so";
const BENCH: &str = "cosim_bench.sv";
/// Sector cores of more bytes of Verilog than this have XOR networks that need [`IN_PIECES`].
const LARGE_SECTORS: usize = 250_000;
/// Verilator would make one statement of a whole network, and a compiler's time for a function grows
/// with the square of its length.
const IN_PIECES: &str = "-fno-dfg -fno-gate --output-split-cfuncs 2000 --output-split 100000";

/// How to build a simulator.
#[derive(Clone, Debug, Default)]
pub struct Build {
    /// Make it able to write a waveform.
    pub trace: bool,
    /// Count the lines, toggles and error sizes that a run reaches.
    pub coverage: bool,
    /// A folder that keeps built simulators for later runs.
    pub cache: Option<PathBuf>,
    /// Drive the cores' inputs directly, as a plain bench would. It is slower, and is the yardstick
    /// of the benchmark.
    pub wired: bool,
}

impl Build {
    pub(super) fn library(
        &self,
        design: &Design,
        subject: &Subject,
        layouts: &[Layout],
    ) -> Result<Library> {
        find_tools()?;
        let scratch = Scratch::new()?;
        let mut sources = scratch.add_sources(design)?;
        let own = subject.files.iter().map(|(name, text)| (name.as_str(), text.clone()));
        sources.extend(
            own.clone().filter(|(name, _)| name.ends_with(".sv")).map(|(name, _)| name.into()),
        );
        let harness: Vec<_> =
            harness(design, subject, layouts, self.wired).into_iter().chain(own).collect();
        harness.iter().try_for_each(|(name, text)| scratch.write(name, text))?;
        let bytes: usize = design.sources().iter().map(|(_, text)| text.len()).sum();
        let is_large = design.word_cores().is_none() && bytes > LARGE_SECTORS;
        let arguments = self.verilator_arguments(&sources, is_large);
        // On long runs of XORs, -O1 takes much longer than -Og, and gives code of the same size.
        let optimization = if is_large { "OPT_FAST=-Og" } else { "OPT_FAST=-O1" };

        let Some(cache) = &self.cache else {
            compile(&scratch, &arguments, optimization, &sources)?;
            return load(&scratch.path().join(LIBRARY));
        };
        let version =
            tool::VERILATOR.run_in(scratch.path(), "version.log")?.args(["--version"]).finish()?;
        let recipe =
            json!([version, std::env::consts::ARCH, arguments, harness, sources, design.sha256()]);
        let kept = cache.join(format!("lmecc-{:.32x}.so", Sha256::digest(recipe.to_string())));
        // One that is missing, cut short or made for another system is built again.
        if let Some(library) = is_whole(&kept).then(|| load(&kept).ok()).flatten() {
            return Ok(library);
        }
        fs::create_dir_all(cache).map_err(lmecc_model::Error::io(cache.display()))?;
        let pending = PendingFile::create(&kept, &[], |_| true)?;
        compile(&scratch, &arguments, optimization, &sources)?;
        let built = scratch.path().join(LIBRARY);
        let mut bytes = fs::read(&built).map_err(lmecc_model::Error::io(built.display()))?;
        bytes.extend(Sha256::digest(&bytes));
        pending.commit_with(bytes)?;
        load(&built)
    }

    fn verilator_arguments(&self, sources: &[String], is_large: bool) -> Vec<String> {
        let fixed = "--cc -O3 --Mdir . --prefix Vbench --top-module cosim_bench --assert --no-timing \
                     --timescale-override 1ns/1ps --x-initial unique -Wno-fatal";
        let trace = if self.trace { "--trace --trace-max-width 65536" } else { "" };
        let coverage = if self.coverage {
            "--coverage-line --coverage-toggle --coverage-max-width 65536"
        } else {
            ""
        };
        let size = if is_large { IN_PIECES } else { "" };
        let flags =
            [fixed, size, trace, coverage, BENCH].into_iter().flat_map(str::split_whitespace);
        flags.map(String::from).chain(sources.iter().cloned()).collect()
    }
}

/// Fails unless every tool that a build needs is there.
pub fn find_tools() -> Result<()> {
    [tool::VERILATOR, tool::MAKE, tool::CXX].iter().try_for_each(|tool| tool.find().map(drop))
}

/// The paths of the memory controller's counters; none unless they are all where `gen` puts them.
pub(crate) fn counters(design: &Design) -> Option<Vec<String>> {
    let (top, sources) = (design.memory_core()?.module, design.sources());
    let has = |file: &str, text: &str| {
        sources
            .iter()
            .any(|(name, source)| *name == format!("{top}{file}") && source.contains(text))
    };
    let mut names = vec!["corrected", "uncorrectable", "rewrites", "scrub_passes"];
    names.extend(design.reads_back().then_some("write_failures"));
    let are_there = has(".v", &format!("{top}_registers registers_part ("))
        && names.iter().all(|name| has("_registers.v", &format!("reg [32:0] {name};")));
    are_there.then(|| names.iter().map(|name| format!("registers_part.{name}")).collect())
}

fn harness(
    design: &Design,
    subject: &Subject,
    layouts: &[Layout],
    wired: bool,
) -> [(&'static str, String); 5] {
    let clocked = layouts.iter().any(|layout| layout.clocked);
    let shim = json!({ "cores": layouts, "clocked": clocked, "wired": wired });
    [
        (
            BENCH,
            render(
                include_str!("../../templates/bench.sv.tera"),
                &json!({ "cores": subject.cores, "wired": wired, "counters": counters(design) }),
            ),
        ),
        ("shim.cpp", render(include_str!("../../templates/shim.cpp.tera"), &shim)),
        ("exits.cpp", include_str!("../../templates/exits.cpp").into()),
        ("hooks.h", include_str!("../../templates/hooks.h").into()),
        ("build.mk", include_str!("../../templates/build.mk").into()),
    ]
}

fn compile(
    scratch: &Scratch,
    arguments: &[String],
    optimization: &str,
    sources: &[String],
) -> Result<()> {
    let verilated =
        tool::VERILATOR.run_in(scratch.path(), "verilator.log")?.args(arguments).outcome()?;
    if verilated.status != Some(0) {
        let blames_design = |line: &str| {
            let names = sources.iter().map(String::as_str).chain([BENCH]);
            line.starts_with("%Error")
                && !line.contains("Internal Error")
                && names.into_iter().any(|name| line.contains(&format!(" {name}:")))
        };
        if verilated.log.lines().any(blames_design) {
            lmecc_model::refuse!("Verilator cannot read the design:\n{}", verilated.excerpt());
        }
        return Err(verilated.failure());
    }

    check_warnings(&verilated.log)?;

    let jobs = format!("-j{}", rayon::current_num_threads());
    let ccache = if tool::CCACHE.find().is_ok() { "OBJCACHE=ccache" } else { "OBJCACHE=" };
    let compiler = tool::CXX.find()?;
    let compiler = format!("CXX={}", compiler.file_name().unwrap_or_default().display());
    let made = tool::MAKE
        .run_in(scratch.path(), "make.log")?
        .args(["-f", "build.mk", &jobs, ccache, &compiler, optimization, LIBRARY])
        // ccache distrusts headers as new as these, but nothing is still writing them. The last two
        // let it keep a precompiled header.
        .env("CCACHE_SLOPPINESS", "include_file_ctime,include_file_mtime,pch_defines,time_macros")
        .outcome()?;
    match made.status {
        Some(0) => Ok(()),
        _ if made.log.contains("glue.o] Error") => {
            lmecc_model::refuse!("the driver does not compile:\n{}", made.excerpt())
        }
        _ => Err(made.failure()),
    }
}

/// Verilator only warns of these, and would then simulate something other than the design.
fn check_warnings(log: &str) -> Result<()> {
    for line in log.lines() {
        let is_about_a_port = line.contains(&format!(" {BENCH}:"));
        let cause = match line.strip_prefix("%Warning-") {
            Some(kind) if kind.starts_with("MODDUP") => "two files define one module",
            Some(kind) if kind.starts_with("WIDTH") && is_about_a_port => {
                "a port is not as wide as the manifest calls for"
            }
            _ => continue,
        };
        lmecc_model::refuse!("the design cannot be checked: {cause}\n  {line:.300}");
    }
    Ok(())
}

/// A kept library ends with its own hash, since loading a damaged one would crash.
fn is_whole(path: &Path) -> bool {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|mut file| io::Read::read_to_end(&mut file, &mut bytes));
    let parts = bytes.split_last_chunk::<32>().filter(|_| read.is_ok());
    parts.is_some_and(|(library, hash)| Sha256::digest(library)[..] == *hash)
}

/// The loader knows a library by its path. Each path here is new, or names its contents.
fn load(path: &Path) -> Result<Library> {
    let path = std::path::absolute(path).map_err(lmecc_model::Error::io(path.display()))?;
    // SAFETY: its initializers are those of Verilator's runtime, which ask nothing of the caller.
    unsafe { Library::new(path) }.map_err(|error| {
        Error::Tool(format!(
            "the simulator was built, but cannot be loaded: {error}; if programs may not run from \
             the temporary folder, set TMPDIR to another"
        ))
    })
}
