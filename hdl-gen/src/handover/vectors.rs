//! What the bench sends to each core, and what the model says must come out.

use lmecc_model::corners::Corners;
use lmecc_model::guarantee::Damage;
use lmecc_model::page::PageFormat;
use lmecc_model::random::Random;
use lmecc_model::{Code, Level, Status};

use crate::circuits::samples;
use crate::design::{Design, PageOut};
use crate::interface::{PageCore, Way};

const WORDS: usize = 128;
/// Long pages get one page of each kind, so that the files stay small.
const PAGE_BYTES: usize = 4096;
const PAGE_KINDS: usize = 4;
/// Still longer ones get fewer.
const MOST_PAGE_BYTES: usize = 1 << 20;
/// A simulator's time for a sector goes with its bits times `t`. The corners stop at this much.
const MOST_CORNER_WORK: usize = 1 << 24;

/// A port, as fields of one width with the first on top. `None` may be anything.
type Field = (&'static str, Vec<Option<u32>>);
/// The ports that matter in one transfer.
pub(super) type Beat = Vec<Field>;

/// Takes the transfers on both sides of a core, in order.
pub(super) struct Traffic<'a> {
    pub send: &'a mut dyn FnMut(Beat),
    pub expect: &'a mut dyn FnMut(Beat),
}

pub(super) fn words(design: &Design, way: Way, traffic: Traffic) {
    let (code, random) = (design.code(), &mut Random::new(0, 0));
    let damage = Damage::new(code);
    let corners = Corners::new(code, 1).filter(|_| way == Way::Decode);
    for round in 0..WORDS + corners.as_ref().map_or(0, Corners::pages_a_lap) {
        let (mut sent, mut expected) = match way {
            Way::Encode => encoded(code, &samples::data(code, round, random)),
            Way::Decode => {
                let data = samples::data(code, round % 2, random);
                let mut read = code.encode(&data).expect("these rounds hold only levels");
                match corners.as_ref().zip(round.checked_sub(WORDS)) {
                    Some((corners, at)) => _ = corners.apply(at as u64, random, &mut read),
                    None => read = samples::damaged(&damage, &read, random),
                }
                decoded(code, &read)
            }
        };
        let user: Vec<_> = (0..design.options().hw.user_bits()).map(|_| random.level(2)).collect();
        sent.push(cells("in_user", &user));
        expected.push(cells("out_user", &user));
        (traffic.send)(sent);
        (traffic.expect)(expected);
    }
}

fn encoded(code: &Code, data: &[Level]) -> (Beat, Beat) {
    let expected = match code.encode(data) {
        Ok(codeword) => vec![cells("out_data", &codeword), number("out_invalid", false)],
        Err(_) => vec![number("out_invalid", true)],
    };
    (vec![cells("in_data", data)], expected)
}

fn decoded(code: &Code, read: &[Level]) -> (Beat, Beat) {
    let decoded = code.decode(read).expect("damage stays within a cell's wires");
    let errors = read.iter().zip(&decoded.codeword).filter(|(read, level)| read != level).count();
    let expected = vec![
        cells("out_data", &decoded.data),
        number("out_corrected", decoded.status == Status::Corrected),
        number("out_uncorrectable", decoded.status == Status::Uncorrectable),
        cells("out_codeword", &decoded.codeword),
        number("out_errors", errors as u32),
    ];
    (vec![cells("in_data", read)], expected)
}

/// How many pages go through each page core.
pub(super) fn page_count(format: &PageFormat) -> usize {
    (PAGE_BYTES / format.stored_bytes())
        .clamp(PAGE_KINDS, WORDS)
        .min(MOST_PAGE_BYTES / format.stored_bytes())
}

/// The corners of a reader that streams its words, and how many pages of them follow the others.
fn corner_pages(design: &Design, format: &PageFormat, way: Way) -> Option<(Corners, usize)> {
    let code = format.code().scheme().binary().filter(|_| way == Way::Decode)?;
    let corners = design.corners()?;
    let affordable = (MOST_CORNER_WORK / (format.words() * code.length() * code.t)).max(2);
    let count = corners.pages_a_lap().min(affordable).min(MOST_PAGE_BYTES / format.stored_bytes());
    Some((corners, count))
}

pub(super) fn pages(design: &Design, core: &PageCore, traffic: Traffic) {
    let (format, random) = (design.page().expect("it has page cores"), &mut Random::new(0, 0));
    let damage = Damage::new(format.code());
    let known = |bytes: &[u8]| -> Vec<_> { bytes.iter().copied().map(Some).collect() };
    let (taken, given) = (
        ["s_axis_tdata", "s_axis_tkeep", "s_axis_tlast"],
        ["m_axis_tdata", "m_axis_tkeep", "m_axis_tlast"],
    );
    let (count, corners) = (page_count(format), corner_pages(design, format, core.way));
    for round in 0..count + corners.as_ref().map_or(0, |corners| corners.1) {
        let page: Vec<_> = (0..format.page_bytes()).map(|_| random.bits() as u8).collect();
        let page_number = if format.scrambles() { random.bits() as u32 } else { 0 };
        let send = &mut |bytes: &[u8]| {
            let mut numbered = Some(number("page_number", page_number));
            packet(core, taken, &known(bytes), |mut beat, _| {
                beat.extend(numbered.take());
                (traffic.send)(beat);
            });
        };
        let written =
            format.numbered(page_number).write(&page).expect("the page has the right length");
        if core.way == Way::Encode {
            send(&page);
            packet(core, given, &known(&written), |beat, _| {
                (traffic.expect)([beat, vec![number("m_axis_tuser", false)]].concat())
            });
            continue;
        }
        let stored = changed(format, &written, |levels| {
            match corners.as_ref().zip(round.checked_sub(count)) {
                Some(((corners, _), at)) => _ = corners.apply(at as u64, random, levels),
                None => age(format, &damage, levels, round % PAGE_KINDS, random),
            }
        });
        let PageOut { bytes, status, words } =
            design.reading(page_number, &stored).expect("it has page cores");
        send(&stored);
        let mut beats = 0..;
        packet(core, given, &bytes, |mut beat, is_last| {
            let at = beats.next();
            let begun = words.iter().find(|(first, _)| Some(*first) == at);
            beat.push(number("word_valid", begun.is_some()));
            if let Some((_, word)) = begun {
                beat.push(number("word_errors", word.errors));
                beat.push(number("word_uncorrectable", word.uncorrectable));
                beat.push(number("word_erased", word.erased));
            }
            beat.extend([
                number("status_valid", is_last),
                number("m_axis_tuser", is_last && status.is_bad()),
            ]);
            let statuses = [
                number("status_erased", status.erased),
                number("status_uncorrectable", status.uncorrectable),
                number("status_crc_error", status.crc_error),
                number("status_cells_up", status.cells_up),
                number("status_cells_down", status.cells_down),
                number("status_length_error", false),
                number("status_max_errors", status.max_errors.unwrap_or(0)),
            ];
            beat.extend(statuses.into_iter().filter(|_| is_last));
            (traffic.expect)(beat);
        });
    }
}

/// Gives the page errors that are corrected, no errors, or any errors, or erases it.
fn age(
    format: &PageFormat,
    damage: &Damage,
    levels: &mut [Level],
    kind: usize,
    random: &mut Random,
) {
    for read in levels.chunks_mut(format.code().n()) {
        let written = read.to_vec();
        match kind {
            0 => damage.within(random, &written, read),
            1 => {}
            2 => damage.any(random, &written, read),
            _ => read.fill(format.erased_level()),
        }
    }
}

/// A stored page, after a change to the levels of its words.
fn changed(format: &PageFormat, written: &[u8], change: impl FnOnce(&mut [Level])) -> Vec<u8> {
    let (mut places, n) = (format.unpack(written).into_owned(), format.code().n());
    let cells = places.chunks_mut(format.word_places()).flat_map(|word| &mut word[..n]);
    let cells: Vec<_> = cells.collect();
    let mut levels: Vec<_> = cells.iter().map(|byte| format.level_in(**byte)).collect();
    change(&mut levels);
    cells.into_iter().zip(levels).for_each(|(byte, level)| *byte = format.byte_for(level));
    let mut stored = vec![0; written.len()];
    format.pack(&places, &mut stored);
    stored
}

/// Gives `take` each beat, and whether it is the last.
fn packet(
    core: &PageCore,
    [data, keep, last]: [&'static str; 3],
    bytes: &[Option<u8>],
    mut take: impl FnMut(Beat, bool),
) {
    let lanes = core.width_of(keep);
    for (at, beat) in bytes.chunks(lanes).enumerate() {
        let each_lane = || (0..lanes).rev().map(|lane| beat.get(lane));
        let (kept, is_last) =
            (each_lane().map(|byte| Some(byte.is_some().into())), (at + 1) * lanes >= bytes.len());
        let bytes = each_lane().map(|byte| byte.copied().flatten().map(u32::from));
        take(vec![(data, bytes.collect()), (keep, kept.collect()), number(last, is_last)], is_last);
    }
}

fn number(port: &'static str, number: impl Into<u32>) -> Field {
    (port, vec![Some(number.into())])
}

fn cells(port: &'static str, levels: &[Level]) -> Field {
    (port, levels.iter().map(|&level| Some(level.into())).collect())
}
