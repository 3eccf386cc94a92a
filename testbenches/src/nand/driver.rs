//! The generated C driver, on the bus of a [`Rig`]. Its functions are those of `templates/nand/glue.c.tera`.

use std::ffi::{c_int, c_uint, c_void};
use std::ops::Range;
use std::ptr::{null, null_mut};

use lmecc_flow::Result;

use super::rig::Rig;
use crate::simulator::Simulator;

pub(super) const UNCORRECTABLE: i32 = -1;
pub(super) const FAILED: i32 = -2;
pub(super) const PROTECTED: i32 = -3;
pub(super) const TIMEOUT: i32 = -4;
pub(super) const ABSENT: i32 = -5;
pub(super) const BAD_BLOCK: i32 = -6;
pub(super) const ARGUMENT: i32 = -7;
pub(super) const CONTROLLER: i32 = -8;
pub(super) const PARAMETERS: i32 = -9;
pub(super) const GEOMETRY: i32 = -10;
pub(super) const STRENGTH: i32 = -11;
pub(super) const TIMING: i32 = -12;

/// A result as the driver's header names it.
pub(super) fn named(result: i32) -> String {
    let names = "UNCORRECTABLE FAILED PROTECTED TIMEOUT ABSENT BAD_BLOCK ARGUMENT CONTROLLER PARAMETERS GEOMETRY STRENGTH TIMING";
    let name = usize::try_from(!result).ok().and_then(|at| names.split(' ').nth(at));
    name.map_or_else(|| result.to_string(), |name| format!("ERROR_{name}"))
}

/// In the order of the glue's cases. Those from `Mode` on only look at the driver's fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Function {
    Read,
    Program,
    ReadSectors,
    ProgramSectors,
    ReadRaw,
    ProgramRaw,
    Erase,
    IsBad,
    MarkBad,
    Protect,
    Mode,
    Strength,
    SectorErrors,
    SectorIsErased,
}

/// What `open` is told. Where all but the clock is left out, it is the plain `open`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Host {
    pub clock_hz: u32,
    pub strength: u32,
    pub board_ns: u32,
    pub barred_modes: u32,
    pub retries: bool,
    /// Its data, spare, pages in a block, blocks, fastest mode, tCCS and longest busy time.
    pub chip: Option<[u32; 7]>,
}

#[repr(C)]
struct RawHost {
    read32: extern "C" fn(*mut c_void, u32) -> u32,
    write32: extern "C" fn(*mut c_void, u32, u32),
    sense_at: Option<extern "C" fn(*mut c_void, c_uint) -> c_int>,
    context: *mut c_void,
    chip: *const u32,
    numbers: [u32; 4],
}

#[derive(Clone, Copy)]
pub(super) struct Library {
    bytes: unsafe extern "C" fn() -> usize,
    open: unsafe extern "C" fn(*mut u64, *const RawHost) -> c_int,
    call: unsafe extern "C" fn(*mut u64, c_int, u32, u32, u32, *mut u8, *mut u8) -> c_int,
}

pub(super) struct Driver {
    library: Library,
    state: Vec<u64>,
    /// The driver's context points here, and this at the rig of the call that is running.
    rig: Box<std::cell::Cell<*mut c_void>>,
}

impl Library {
    pub fn of(simulator: &Simulator) -> Result<Self> {
        // SAFETY: each field's type is that of the glue's function.
        unsafe {
            Ok(Self {
                bytes: simulator.function("driver_bytes")?,
                open: simulator.function("driver_open")?,
                call: simulator.function("driver_call")?,
            })
        }
    }
}

impl Driver {
    pub fn new(library: Library) -> Self {
        // SAFETY: it takes nothing.
        let words = unsafe { (library.bytes)() }.div_ceil(8);
        Self { library, state: vec![0; words], rig: Box::new(null_mut::<c_void>().into()) }
    }

    pub fn open(&mut self, rig: &mut Rig, host: &Host) -> i32 {
        self.rig.set(std::ptr::from_mut(rig).cast());
        let raw = RawHost {
            read32,
            write32,
            sense_at: host.retries.then_some(sense_at),
            context: self.rig.as_ptr().cast(),
            chip: host.chip.as_ref().map_or(null(), |chip| chip.as_ptr()),
            numbers: [host.clock_hz, host.strength, host.board_ns, host.barred_modes],
        };
        // SAFETY: the state is as large as the glue asked, and the rig is borrowed throughout.
        unsafe { (self.library.open)(self.state.as_mut_ptr(), &raw) }
    }

    /// `at` is a page, a block or a sector, and `range` sectors or columns.
    ///
    /// # Safety
    /// `data` and `side` must hold all that the function reads or writes there.
    pub unsafe fn call(
        &mut self,
        rig: &mut Rig,
        (function, at, range): (Function, usize, Range<usize>),
        data: &mut [u8],
        side: Option<&mut [u8]>,
    ) -> i32 {
        self.rig.set(std::ptr::from_mut(rig).cast());
        let [at, first, count] = [at, range.start, range.len()].map(|number| number as u32);
        let (state, side) = (self.state.as_mut_ptr(), side.map_or(null_mut(), <[u8]>::as_mut_ptr));
        // SAFETY: as in `open`, and the caller vouches for the buffers.
        unsafe {
            (self.library.call)(state, function as c_int, at, first, count, data.as_mut_ptr(), side)
        }
    }
}

fn on_rig<T>(context: *mut c_void, work: impl FnOnce(&mut Rig) -> T) -> T {
    // SAFETY: the driver calls back only within `open` or `call`, which have just lent it their rig.
    work(unsafe { &mut *(*context.cast::<*mut c_void>()).cast::<Rig>() })
}

extern "C" fn read32(context: *mut c_void, address: u32) -> u32 {
    on_rig(context, |rig| rig.serve(address, None))
}

extern "C" fn write32(context: *mut c_void, address: u32, value: u32) {
    on_rig(context, |rig| rig.serve(address, Some(value)));
}

extern "C" fn sense_at(context: *mut c_void, level: c_uint) -> c_int {
    on_rig(context, |rig| rig.sense_at(level as usize).into())
}
