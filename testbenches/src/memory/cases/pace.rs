//! How long accesses take with a prompt array, and that no kind of job starves another.

use lmecc_hdl::BusKind;

use crate::memory::burst::Access;
use crate::memory::registers::Register;
use crate::memory::scoreboard::{REWRITE_ON_READ, SCRUB};
use crate::memory::session::{Outcome, Session};

/// Beside the decoder's latency.
const READ_CLOCKS: u64 = 4;
/// Beside the latencies. Counting the cells that differ takes longer in a long word.
const MOST_WRITE_CLOCKS: u64 = 44;
/// The clocks for which a write may hold up the reads.
const LONGEST_PAUSE: u64 = 16;
const WRITES: u64 = 16;
/// While all kinds of job wait, each must be done so often, in the time that any is done four times as often.
const TURNS: u64 = 16;

pub(super) fn reads_and_writes(s: &mut Session) -> Outcome<String> {
    let (words, bus) = (s.setup.words(), s.setup.hw.bus());
    let gathers = u64::from(bus.has_bursts());
    (0..256).try_for_each(|at| s.start_read(at % words))?;
    s.finish()?;
    let (read, promised) = (
        s.data.pace.slowest_read,
        s.setup.decoder_latency + READ_CLOCKS + gathers + u64::from(bus == BusKind::AhbLite),
    );
    s.require(read <= promised && s.data.pace.stalls <= 256 * gathers, || {
        format!(
            "with a prompt array, a read took {read} clocks where {promised} are promised, and reads waited for {} clocks",
            s.data.pace.stalls
        )
    })?;

    let mut write = 0;
    for gap in 0..WRITES {
        s.wait(gap)?;
        let start = s.now();
        s.start_write(0, 7)?;
        s.finish()?;
        write = write.max(s.now() - start);
    }
    let allowed = s.setup.encoder_latency
        + 2 * (s.setup.decoder_latency + 1)
        + MOST_WRITE_CLOCKS
        + 4 * gathers;
    s.require(write <= allowed, || {
        format!(
            "with a prompt array, a partial write took {write} clocks, where {allowed} are allowed"
        )
    })?;

    if bus == BusKind::Axi4Lite {
        for _ in 0..WRITES {
            let (writes, stalls) = (s.board.counts.writes, s.data.pace.stalls);
            s.start_write(0, 7)?;
            while s.board.counts.writes == writes {
                s.start_read(1)?;
                s.require(s.data.pace.stalls - stalls <= LONGEST_PAUSE, || {
                    format!("a write held up the reads for over {LONGEST_PAUSE} clocks")
                })?;
                s.require(s.now() < s.patience() * WRITES, || "reads starve a write".into())?;
            }
        }
    }
    s.rest()?;
    Ok(format!(
        "with a prompt array, a read takes {read} clocks, and a partial write up to {write}"
    ))
}

/// The host's writes and `CLEAR` never let up, beside the scrubber, and then beside rewrites after reads.
pub(super) fn turns(s: &mut Session) -> Outcome<String> {
    s.set(Register::ScrubInterval, 0)?;
    s.set(Register::Control, SCRUB)?;
    // Each partial write reads its word too.
    compete(s, "the scrubber", false, |s, writes| {
        (s.commands.iter().filter(|taken| !taken.is_write).count() as u64).saturating_sub(writes)
    })?;
    if let Some((_, drifted)) = s.setup.stock.drifted.first() {
        s.board.plant(0, drifted, true);
        s.set(Register::Control, REWRITE_ON_READ)?;
        compete(s, "rewrites after reads", true, |s, _| {
            s.commands.iter().filter(|taken| taken.is_write && taken.word == 0).count() as u64
        })?;
    }
    Ok("writes, CLEAR, the scrubber and rewrites after reads do not starve each other".into())
}

/// `jobs` counts those of the third kind, given the host's writes so far.
fn compete(
    s: &mut Session,
    third: &str,
    reads: bool,
    jobs: impl Fn(&Session, u64) -> u64,
) -> Outcome {
    let read = Access { address: s.setup.base(), write: None };
    let (mut writes, mut clears, mut done) = (0, 0, [0; 3]);
    let deadline = s.now() + 16 * TURNS * s.setup.job_clocks();
    while done.iter().all(|&jobs| jobs < 4 * TURNS) && s.now() < deadline {
        if s.data.can_start(true) {
            s.start_write(1, 1)?;
            writes += 1;
            // Any other master makes its reads between its writes.
            if reads && !s.setup.is_axi() {
                s.start(read)?;
            }
        } else if reads && s.data.can_start(false) {
            s.start(read)?;
        }
        if s.csr.can_start(true) {
            s.start_clear(1)?;
            clears += 1;
        }
        s.clock()?;
        done = [writes, clears, jobs(s, writes)];
    }
    s.require(done.iter().all(|&jobs| jobs >= TURNS), || {
        let [writes, clears, others] = done;
        format!("{writes} writes and {clears} CLEARs were made beside {others} jobs of {third}, so they do not take turns")
    })?;
    s.finish()?;
    s.set(Register::Control, 0)?;
    s.rest()?;
    s.check_registers()
}
