//! A lone page through the writer, any errors that the code corrects, and the reader.

use lmecc_hdl::class_modules;
use lmecc_model::page::PageFormat;
use serde_json::Value;

use super::core::{NO_PASSAGE, PAGE_NUMBER, PageCore, Passage};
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
    let number = aig.inputs(writer.core.width_of(PAGE_NUMBER));
    let Some(writing) = writer.pass(&mut aig, &page, &number)? else {
        return Ok(Finding::Unknown(NO_PASSAGE.into()));
    };
    let (stored, wires) = store(&mut aig, format, bytes_of(writer, &writing));
    let Some(reading) = reader.pass(&mut aig, &wires, &number)? else {
        return Ok(Finding::Unknown(NO_PASSAGE.into()));
    };
    let returned = bytes_of(reader, &reading);
    let [written_status, status] = [&writing, &reading].map(|it| &it.results[it.results.len() - 1]);

    let levels = vec![Lit::TRUE; code.q() as usize];
    let are_levels: Bits = stored.written.iter().map(|cell| aig.look_up(&levels, cell)).collect();
    let are_levels = aig.all(are_levels);
    let flags = ["m_axis_tuser", "status_uncorrectable", "status_crc_error", "status_length_error"];
    let sealed = sealed_bits(&mut aig, format, &page, &number);
    let (blank, erased_claim) = match format.scrambles() {
        true => (&sealed, "it is called erased just if it is stored as ones throughout"),
        false => (&page, "it is called erased just if it is all 0xFF"),
    };
    let (is_bad, is_blank) =
        (aig.any(flags.map(|port| status[port][0])), aig.all(blank.iter().copied()));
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
        (erased_claim, aig.xor(status["status_erased"][0], is_blank)),
    ];

    let is_within = within(session, &mut aig, format, &stored)?;
    let [writer_errs, reader_errs] =
        [&of_writer[..], &of_reader].map(|claims| aig.any(claims.iter().map(|claim| claim.1)));
    let found = match satisfy(session, &aig, writer_errs)? {
        None => {
            let given = [&page[..], &number].concat();
            search(session, &mut aig, format, &stored, [&given, &sealed], [is_within, reader_errs])?
        }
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
        row.extend(format.scrambles().then(|| (PAGE_NUMBER.into(), values.number(&number).into())));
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
    [given, sealed]: [&[Lit]; 2],
    [is_within, is_wrong]: [Lit; 2],
) -> Attempt<Option<Values>> {
    let (code, (data, crc)) = (format.code(), sealed.split_at(8 * format.page_bytes()));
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
    let solver = Solver([given, &stored.read.concat()].concat());
    let merged = query.try_samples(goal).and_then(|()| {
        giving.iter().try_for_each(|bits| query.merge(&mut case, [bits, bits], is_within, &solver))
    });
    example_from(merged.and_then(|()| query.solve(case)))
}

/// The bits that a page's words hold, in the order in which they take them. Each is the parity of some bits
/// of the page and of its number, which the model is asked for one at a time.
fn sealed_bits(aig: &mut Aig, format: &PageFormat, page: &[Lit], number: &[Lit]) -> Bits {
    let sealed_with = |bit: Option<usize>| {
        let mut bytes = vec![0; format.page_bytes() + 4];
        bit.into_iter().for_each(|bit| bytes[bit / 8] = 1 << (bit % 8));
        let (page, number) = bytes.split_last_chunk().expect("it ends in a number");
        format.numbered(u32::from_le_bytes(*number)).sealed(page)
    };
    let (inputs, of_zeros) = ([page, number].concat(), sealed_with(None));
    let columns: Vec<_> = (0..inputs.len()).map(|bit| sealed_with(Some(bit))).collect();
    let parity = |at: usize| {
        let is_set = |sealed: &[u8]| sealed[at / 8] << (at % 8) >= 0x80;
        let terms = inputs.iter().zip(&columns).filter(|(_, one)| is_set(one) != is_set(&of_zeros));
        aig.parity(terms.map(|(&bit, _)| bit)).inverted_if(is_set(&of_zeros))
    };
    (0..8 * of_zeros.len()).map(parity).collect()
}
