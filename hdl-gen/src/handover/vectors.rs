//! What the bench sends to each core, and what the model says must come out.

use lmecc_model::page::PageFormat;
use lmecc_model::{Code, Level, Status};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::circuits::samples;
use crate::{Core, Design, Role};

const WORDS: usize = 128;
/// Long pages get one page of each kind, so that the files stay small.
const PAGE_CELLS: usize = 4096;
const PAGE_KINDS: usize = 4;

/// A port, as fields of one width with the first on top. `None` may be anything.
type Field = (&'static str, Vec<Option<u32>>);
/// The ports that matter in one transfer.
pub(super) type Beat = Vec<Field>;

/// The transfers on both sides of a core, in order.
#[derive(Default)]
pub(super) struct Traffic {
    pub sent: Vec<Beat>,
    pub expected: Vec<Beat>,
}

pub(super) fn traffic(design: &Design, core: &Core) -> Traffic {
    let rng = &mut ChaCha8Rng::seed_from_u64(0);
    match design.page().filter(|_| core.latency.is_none()) {
        Some(format) => pages(format, core, rng),
        None => words(design, core.role, rng),
    }
}

fn words(design: &Design, role: Role, rng: &mut ChaCha8Rng) -> Traffic {
    let code = design.code();
    let mut traffic = Traffic::default();
    for round in 0..WORDS {
        let (mut sent, mut expected) = match role {
            Role::Encoder => encoded(code, &samples::data(code, round, rng)),
            _ => decoded(code, round, rng),
        };
        let user: Vec<_> =
            (0..design.options().hw.user_bits()).map(|_| rng.random_range(0..2)).collect();
        sent.push(cells("in_user", &user));
        expected.push(cells("out_user", &user));
        traffic.sent.push(sent);
        traffic.expected.push(expected);
    }
    traffic
}

fn encoded(code: &Code, data: &[Level]) -> (Beat, Beat) {
    let expected = match code.encode(data) {
        Ok(codeword) => vec![cells("out_data", &codeword), number("out_invalid", false)],
        Err(_) => vec![number("out_invalid", true)],
    };
    (vec![cells("in_data", data)], expected)
}

fn decoded(code: &Code, round: usize, rng: &mut ChaCha8Rng) -> (Beat, Beat) {
    let codeword =
        code.encode(&samples::data(code, round % 2, rng)).expect("these rounds hold only levels");
    let read =
        if round.is_multiple_of(8) { codeword } else { samples::damaged(code, codeword, rng) };
    let decoded = code.decode(&read).expect("damage stays within a cell's wires");
    let errors = read.iter().zip(&decoded.codeword).filter(|(read, level)| read != level).count();
    let expected = vec![
        cells("out_data", &decoded.data),
        number("out_corrected", decoded.status == Status::Corrected),
        number("out_uncorrectable", decoded.status == Status::Uncorrectable),
        cells("out_codeword", &decoded.codeword),
        number("out_errors", errors as u32),
    ];
    (vec![cells("in_data", &read)], expected)
}

fn pages(format: &PageFormat, core: &Core, rng: &mut ChaCha8Rng) -> Traffic {
    let lanes = |name| {
        core.ports.iter().find(|port| port.name == name).map_or(1, |port| port.width as usize)
    };
    let taken = |bytes: &[u8]| {
        packet(["s_axis_tdata", "s_axis_tkeep", "s_axis_tlast"], bytes, lanes("s_axis_tkeep"))
    };
    let given = |bytes: &[u8]| {
        packet(["m_axis_tdata", "m_axis_tkeep", "m_axis_tlast"], bytes, lanes("m_axis_tkeep"))
    };
    let mut traffic = Traffic::default();
    for round in 0..(PAGE_CELLS / format.page_cells()).clamp(PAGE_KINDS, WORDS) {
        let page: Vec<u8> = (0..format.page_bytes()).map(|_| rng.random()).collect();
        let written = format.write(&page).expect("the page has the right length");
        if core.role == Role::PageWriter {
            traffic.sent.extend(taken(&page));
            traffic.expected.extend(
                given(&written)
                    .into_iter()
                    .map(|beat| [beat, vec![number("m_axis_tuser", false)]].concat()),
            );
            continue;
        }
        let stored = aged(format, written, round % PAGE_KINDS, rng);
        let (bytes, status) = format.read(&stored).expect("the page has the right length");
        traffic.sent.extend(taken(&stored));
        let mut beats = given(&bytes);
        let count = beats.len();
        for (at, beat) in beats.iter_mut().enumerate() {
            // An erased page has streamed out before the core knows that it is one.
            beat.retain(|(port, _)| !(status.erased && *port == "m_axis_tdata"));
            beat.push(number("status_valid", at + 1 == count));
            beat.push(number("m_axis_tuser", at + 1 == count && status.is_bad()));
        }
        beats[count - 1].extend([
            number("status_erased", status.erased),
            number("status_uncorrectable", status.uncorrectable),
            number("status_crc_error", status.crc_error),
            number("status_cells_up", status.cells_up),
            number("status_cells_down", status.cells_down),
            number("status_length_error", false),
        ]);
        traffic.expected.append(&mut beats);
    }
    traffic
}

/// The page as it was written, with one word damaged, with all of them damaged, or erased.
fn aged(format: &PageFormat, mut cells: Vec<u8>, kind: usize, rng: &mut ChaCha8Rng) -> Vec<u8> {
    let damaged_words = match kind {
        0 | 1 => kind,
        2 => usize::MAX,
        _ => return vec![format.erased_byte(); cells.len()],
    };
    for word in cells.chunks_mut(format.code().n()).take(damaged_words) {
        let levels = word.iter().map(|&byte| format.level_in(byte)).collect();
        let read = samples::damaged(format.code(), levels, rng);
        word.iter_mut().zip(read).for_each(|(byte, level)| *byte = format.byte_for(level));
    }
    cells
}

fn packet([data, keep, last]: [&'static str; 3], bytes: &[u8], lanes: usize) -> Vec<Beat> {
    let beat = |(at, beat): (usize, &[u8])| {
        let lane_bytes: Vec<_> =
            (0..lanes).rev().map(|lane| beat.get(lane).map(|&byte| byte.into())).collect();
        let kept = lane_bytes.iter().map(|byte| Some(byte.is_some().into())).collect();
        vec![(data, lane_bytes), (keep, kept), number(last, (at + 1) * lanes >= bytes.len())]
    };
    bytes.chunks(lanes).enumerate().map(beat).collect()
}

fn number(port: &'static str, number: impl Into<u32>) -> Field {
    (port, vec![Some(number.into())])
}

fn cells(port: &'static str, levels: &[Level]) -> Field {
    (port, levels.iter().map(|&level| Some(level.into())).collect())
}
