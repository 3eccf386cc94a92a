//! Any cores of a design in Verilator, driven by frames of cycles. It knows ports, and no protocol.

mod build;
mod coverage;
mod frames;

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::ops::RangeInclusive;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use libloading::Library;
use lmecc_flow::scratch::Scratch;
use lmecc_flow::{Error, Result};
use lmecc_hdl::{Core, Design};

use crate::report::Mismatch;
pub(crate) use build::counters;
pub use build::{Build, find_tools};
pub(crate) use coverage::Points;
pub(crate) use frames::{Frame, Frames, Layout, MAX_CYCLES_A_CALL, Slot};

/// What a simulator is built of, beside a design's sources.
pub(crate) struct Subject {
    /// The modules whose ports it brings out.
    pub cores: Vec<Core>,
    /// Names and contents. Those that end in `.sv` are compiled, and so is `glue.c`.
    pub files: Vec<(String, String)>,
}

/// A built design. Its functions are those of `templates/shim.cpp.tera`.
pub(crate) struct Simulator {
    library: &'static Library,
    layouts: Vec<Layout>,
    calls: AtomicU64,
    open: unsafe extern "C" fn(c_int, bool, *const c_char) -> *mut c_void,
    play: unsafe extern "C" fn(*mut c_void, *const RawFrames) -> usize,
    preload: unsafe extern "C" fn(*mut c_void, u64),
    set_period: unsafe extern "C" fn(*mut c_void, u64),
    halted: unsafe extern "C" fn(*mut c_void) -> *const c_char,
    trace: unsafe extern "C" fn(*mut c_void, *const c_char, u64, u64),
    write_coverage: unsafe extern "C" fn(*mut c_void, *const c_char),
    close: unsafe extern "C" fn(*mut c_void),
}

/// The design from one power-up on, on one thread.
pub(crate) struct Instance<'a> {
    simulator: &'a Simulator,
    raw: *mut c_void,
    frames: Vec<RawFrames>,
    cycles: u64,
}

/// How a design starts.
#[derive(Clone, Copy)]
pub(crate) struct PowerUp<'a> {
    /// Whether its registers hold random values, and not zeros.
    pub is_random: bool,
    /// For its `$value$plusargs`.
    pub plusarg: &'a CStr,
}

impl PowerUp<'_> {
    pub const RANDOM: Self = Self { is_random: true, plusarg: c"" };
    pub const ZEROS: Self = Self { is_random: false, plusarg: c"" };
}

#[repr(C)]
#[derive(Clone, Copy)]
struct RawFrames {
    inputs: *const u64,
    outputs: *mut u64,
    cycles: usize,
}

const STANDING_STILL: RawFrames =
    RawFrames { inputs: std::ptr::null(), outputs: std::ptr::null_mut(), cycles: 0 };

impl Simulator {
    pub fn build(design: &Design, subject: &Subject, build: &Build) -> Result<Self> {
        keep_freed_memory();
        let layouts: Vec<_> = subject.cores.iter().map(Layout::of).collect();
        // Never unloaded: the runtime leaves destructors with each thread that used it.
        let library = &*Box::leak(Box::new(build.library(design, subject, &layouts)?));
        // SAFETY: each field's type is that of the shim's function.
        unsafe {
            Ok(Self {
                library,
                layouts,
                calls: AtomicU64::new(0),
                open: function(library, "bench_open")?,
                play: function(library, "bench_play")?,
                preload: function(library, "bench_preload")?,
                set_period: function(library, "bench_set_period")?,
                halted: function(library, "bench_halted")?,
                trace: function(library, "bench_trace")?,
                write_coverage: function(library, "bench_write_coverage")?,
                close: function(library, "bench_close")?,
            })
        }
    }

    /// One that the subject's `glue.c` exports.
    ///
    /// # Safety
    /// `F` must be its type.
    pub unsafe fn function<F: Copy>(&self, name: &str) -> Result<F> {
        // SAFETY: the caller vouches for the type.
        unsafe { function(self.library, name) }
    }

    /// Powers the design up, with any random values fixed by `seed`.
    pub fn power_up(&self, seed: u64, how: PowerUp) -> Instance<'_> {
        // To Verilator, a seed of 0 asks for a new one each time.
        let seed = (seed % c_int::MAX as u64) as c_int + 1;
        // SAFETY: the shim copies the text.
        let raw = unsafe { (self.open)(seed, how.is_random, how.plusarg.as_ptr()) };
        Instance {
            simulator: self,
            raw,
            frames: vec![STANDING_STILL; self.layouts.len()],
            cycles: 0,
        }
    }

    /// A count that stands still only if the design hangs.
    pub fn calls_finished(&self) -> u64 {
        self.calls.load(Ordering::Relaxed)
    }
}

impl Instance<'_> {
    /// Runs these cores side by side, each for its own frames, and records their outputs.
    ///
    /// It fails if the design halts the simulation, as with `$finish`. Nothing more runs after that.
    pub fn play(&mut self, cores: &mut [&mut Frames]) -> std::result::Result<(), Mismatch> {
        self.frames.fill(STANDING_STILL);
        for frames in cores.iter_mut() {
            let is_same = |built: &Layout| {
                let shape =
                    |layout: &Layout| (layout.role, layout.input_words, layout.output_words);
                shape(built) == shape(frames.layout)
            };
            let core = self
                .simulator
                .layouts
                .iter()
                .position(is_same)
                .expect("the core is of this design");
            self.frames[core] = RawFrames {
                inputs: frames.inputs.as_ptr(),
                outputs: frames.outputs.as_mut_ptr(),
                cycles: frames.len,
            };
        }
        // SAFETY: there is an entry for each core, whose buffers hold `cycles` frames of its layout.
        let halted = unsafe {
            self.cycles += (self.simulator.play)(self.raw, self.frames.as_ptr()) as u64;
            CStr::from_ptr((self.simulator.halted)(self.raw))
        };
        self.simulator.calls.fetch_add(1, Ordering::Relaxed);
        if halted.is_empty() {
            return Ok(());
        }
        let cause = format!("the simulation was halted: {}", halted.to_string_lossy());
        Err(Mismatch {
            core: "design".into(),
            cycle: self.cycles,
            details: vec![cause],
            ..Mismatch::default()
        })
    }

    /// Until it is given none, every edge sets each of the [`counters`] to this.
    pub fn preload(&mut self, count: Option<u32>) {
        // SAFETY: the instance is open.
        unsafe { (self.simulator.preload)(self.raw, count.map_or(0, |it| 1 << 32 | u64::from(it))) }
    }

    /// Makes time pass, by so much in each cycle from now on.
    pub fn set_period(&mut self, picoseconds: u64) {
        // SAFETY: the instance is open.
        unsafe { (self.simulator.set_period)(self.raw, picoseconds) }
    }

    /// The cycles since power-up.
    pub fn cycles(&self) -> u64 {
        self.cycles
    }

    /// Writes these cycles to a VCD file, which is whole once the instance is dropped.
    pub fn trace(&mut self, path: &Path, cycles: RangeInclusive<u64>) {
        // SAFETY: the instance is open, and the shim copies the path.
        unsafe {
            (self.simulator.trace)(self.raw, c_path(path).as_ptr(), *cycles.start(), *cycles.end())
        }
    }

    /// Verilator's coverage file for the cycles so far.
    pub fn coverage(&mut self) -> Result<String> {
        let (scratch, name) = (Scratch::new()?, "coverage.dat");
        // SAFETY: the instance is open, and the path outlives the call.
        unsafe {
            (self.simulator.write_coverage)(self.raw, c_path(&scratch.path().join(name)).as_ptr())
        };
        scratch.read(name)
    }
}

impl Drop for Instance<'_> {
    fn drop(&mut self) {
        // SAFETY: the instance is open, and is not used again.
        unsafe { (self.simulator.close)(self.raw) }
    }
}

/// # Safety
/// `F` must be the type of the function.
unsafe fn function<F: Copy>(library: &'static Library, name: &str) -> Result<F> {
    // SAFETY: the caller vouches for the type.
    let symbol = unsafe { library.get::<F>(name.as_bytes()) };
    symbol
        .map(|symbol| *symbol)
        .map_err(|error| Error::Tool(format!("the simulator is incomplete: {error}")))
}

/// Each batch allocates its frames afresh, and glibc would have the kernel clear them each time.
fn keep_freed_memory() {
    // SAFETY: mallopt takes no pointers, and locks the allocator.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 4 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 8 << 20);
    }
}

fn c_path(path: &Path) -> CString {
    CString::new(path.as_os_str().as_bytes()).expect("a scratch path is plain text")
}
