//! A lone page through the writer, any errors that the code corrects, and the reader.

use lmecc_hdl::class_modules;
use lmecc_model::page::PageFormat;
use serde_json::Value;

use super::core::{NO_PASSAGE, PageCore, Passage};
use crate::aig::{Aig, Bits, Lit, Values};
use crate::binary::{self, Words};
use crate::circuit::{Circuit, Signals, Undriven};
use crate::query::{Case, Query, Solver, example_from};
use crate::report::{Counterexample, Finding, Row};
use crate::samples::{Samples, Stored};
use crate::sat::satisfy;
use crate::session::{Attempt, Session};

pub(super) fn prove(format: &PageFormat, [writer, reader]: [&PageCore; 2]) -> Attempt<Finding> {
    let (session, code, mut aig) = (writer.session, format.code(), Aig::default());
    let page = aig.inputs(8 * format.page_bytes());
    let Some(writing) = writer.pass(&mut aig, &page)? else {
        return Ok(Finding::Unknown(NO_PASSAGE.into()));
    };
    let (stored, wires) = store(&mut aig, format, bytes_of(writer, &writing));
    let Some(reading) = reader.pass(&mut aig, &wires)? else {
        return Ok(Finding::Unknown(NO_PASSAGE.into()));
    };
    let returned = bytes_of(reader, &reading);
    let [written_status, status] = [&writing, &reading].map(|it| &it.results[it.results.len() - 1]);

    let levels = vec![Lit::TRUE; code.q() as usize];
    let are_levels: Bits = stored.written.iter().map(|cell| aig.look_up(&levels, cell)).collect();
    let are_levels = aig.all(are_levels);
    let flags = ["m_axis_tuser", "status_uncorrectable", "status_crc_error", "status_length_error"];
    let (is_bad, is_blank) =
        (aig.any(flags.map(|port| status[port][0])), aig.all(page.iter().copied()));
    let of_writer = [
        ("the writer gives only levels", !are_levels),
        ("the writer does not flag a whole packet", written_status["m_axis_tuser"][0]),
    ];
    let of_reader = [
        (
            "a page with errors that the code corrects comes back whole",
            aig.differ(&page, &returned),
        ),
        ("it is not called bad", is_bad),
        (
            "it is called erased just if it is all 0xFF",
            aig.xor(status["status_erased"][0], is_blank),
        ),
    ];

    let is_within = within(session, &mut aig, format, &stored)?;
    let [writer_errs, reader_errs] =
        [&of_writer[..], &of_reader].map(|claims| aig.any(claims.iter().map(|claim| claim.1)));
    let found = match satisfy(session, &aig, writer_errs)? {
        None => search(session, &mut aig, format, &stored, &page, [is_within, reader_errs])?,
        found => found,
    };
    let mut claims = of_writer.iter().chain(&of_reader);
    if let Some(values) = found {
        let (promise, _) = claims.find(|claim| values.bit(claim.1)).expect("the goal holds");
        let numbers =
            |fields: &[Bits]| fields.iter().map(|bits| values.number(bits)).collect::<Value>();
        let bytes = |wires: &[Lit]| numbers(&wires.chunks(8).map(Vec::from).collect::<Vec<_>>());
        let mut row = Row::from_iter([
            ("page".into(), bytes(&page)),
            ("written".into(), numbers(&stored.written)),
        ]);
        if !values.bit(writer_errs) {
            row.extend([
                ("received".into(), numbers(&stored.read)),
                ("returned".into(), bytes(&returned)),
            ]);
            let flags = flags.into_iter().chain(["status_erased"]);
            row.extend(flags.map(|port| (port.into(), values.number(&status[port]).into())));
        }
        return Ok(Finding::Failed((*promise).into(), Counterexample::Word(row)));
    }

    // `round_trip` shows that there are such errors. Here it is enough that no page is left out.
    let pairs: Vec<_> = stored.read.concat().into_iter().zip(stored.written.concat()).collect();
    let [intact_is_within] = aig.substitute(&pairs, [is_within]);
    if satisfy(session, &aig, !intact_is_within)?.is_some() {
        return Ok(Finding::Unknown(
            "the proof is empty: it leaves out a page with no error".into(),
        ));
    }
    let moved = aig.differ(&stored.read.concat(), &stored.written.concat());
    let moved = aig.and(moved, is_within);
    let mut premises = vec!["a page with no error".into()];
    premises.extend(satisfy(session, &aig, moved)?.map(|_| "errors that the code corrects".into()));
    Ok(Finding::Holds {
        promises: claims.map(|claim| claim.0.into()).collect(),
        premises,
        depth: None,
    })
}

fn bytes_of(core: &PageCore, passage: &Passage) -> Bits {
    let wires = passage.results.iter().flat_map(|beat| &beat["m_axis_tdata"]);
    wires.take(8 * core.given.bytes).copied().collect()
}

/// The levels on the wires of the cell side, and those wires with any other level in each cell.
fn store(aig: &mut Aig, format: &PageFormat, mut wires: Bits) -> (Stored, Bits) {
    let (code, in_a_byte) = (format.code(), format.cells_a_byte());
    let (bits, mut stored) = (code.cell_bits() as usize, Stored { written: vec![], read: vec![] });
    let through = |aig: &mut Aig, index: &[Lit], map: &dyn Fn(u8) -> u8| -> Bits {
        let column =
            |bit| -> Bits { (0..=u8::MAX).map(|at| Lit::of(map(at) >> bit & 1 == 1)).collect() };
        (0..bits).map(|bit| aig.look_up(&column(bit)[..1 << bits], index)).collect()
    };
    let places = 0..format.words() * format.word_places();
    for place in places.filter(|place| place % format.word_places() < code.n()) {
        let first = place / in_a_byte * 8 + (in_a_byte - 1 - place % in_a_byte) * bits;
        let (cell, read) = (&mut wires[first..first + bits], aig.inputs(bits));
        stored.written.push(through(aig, cell, &|byte| format.level_in(byte) as u8));
        cell.copy_from_slice(&through(aig, &read, &|level| format.byte_for(level.into())));
        stored.read.push(read);
    }
    (stored, wires)
}

/// Whether every word is read with an error that the code corrects, or with none.
fn within(session: &Session, aig: &mut Aig, format: &PageFormat, stored: &Stored) -> Attempt<Lit> {
    let code = format.code();
    let Some(class) = code.scheme().guarantee().corrects else {
        return Ok(!aig.differ(&stored.written.concat(), &stored.read.concat()));
    };
    let ball =
        Circuit::of_text(session, &class_modules("ball", code.q(), code.n(), &class), "ball")?;
    let port = |word: &[Bits]| word.iter().rev().flatten().copied().collect();
    let words = stored.written.chunks(code.n()).zip(stored.read.chunks(code.n()));
    let each = words.map(|(written, read)| {
        let inputs =
            Signals::from([("written".into(), port(written)), ("read".into(), port(read))]);
        ball.clock(aig, &[], &inputs, Undriven::Free).outputs["holds"][0]
    });
    let each: Bits = each.collect();
    Ok(aig.all(each))
}

/// Values for which both hold. No solver gets through a decoder and a CRC at once. So each word's bits
/// are first shown to come back, and then the reader's CRC is the writer's, gate for gate.
fn search(
    session: &Session,
    aig: &mut Aig,
    format: &PageFormat,
    stored: &Stored,
    page: &[Lit],
    [is_within, is_wrong]: [Lit; 2],
) -> Attempt<Option<Values>> {
    let (code, sealed) = (format.code(), sealed_bits(aig, format, page));
    let (data, crc) = sealed.split_at(page.len());
    let giving = data.chunks(format.word_bits()).chain(crc.chunks(format.word_bits()));
    let giving: Vec<_> = giving.map(Vec::from).collect();
    let goal = aig.and(is_within, is_wrong);
    if code.scheme().binary().is_some() {
        return binary::satisfy(
            session,
            aig,
            code,
            stored,
            Words::Corrected { giving: &giving },
            goal,
        );
    }
    let mut query = Query { session, samples: Samples::of_errors(aig, code, stored), aig };
    let mut case = query.narrowed(Case::all(is_wrong, Lit::FALSE), is_within);
    let solver = Solver([page, &stored.read.concat()].concat());
    let merged = query.try_samples(goal).and_then(|()| {
        giving.iter().try_for_each(|bits| query.merge(&mut case, [bits, bits], is_within, &solver))
    });
    example_from(merged.and_then(|()| query.solve(case)))
}

/// The bits of a page and of its CRC, in the order in which words take them.
fn sealed_bits(aig: &mut Aig, format: &PageFormat, page: &[Lit]) -> Bits {
    let crc_with = |bit: Option<usize>| {
        let mut bytes = vec![0; format.page_bytes()];
        bit.into_iter().for_each(|bit| bytes[bit / 8] = 1 << (bit % 8));
        format.crc_of(&bytes).map(u32::from_le_bytes)
    };
    let mut wires = page.to_vec();
    if let Some(of_zeros) = crc_with(None) {
        let columns: Vec<_> = (0..page.len()).filter_map(|bit| crc_with(Some(bit))).collect();
        wires.extend((0..32).map(|at| {
            let terms =
                page.iter().zip(&columns).filter(|(_, crc)| (*crc ^ of_zeros) >> at & 1 == 1);
            aig.parity(terms.map(|(&bit, _)| bit)).inverted_if(of_zeros >> at & 1 == 1)
        }));
    }
    wires.chunks(8).flat_map(|byte| byte.iter().rev().copied()).collect()
}
