//! A lone page through the writer, any errors that the code corrects, and the reader.

use lmecc_hdl::class_modules;
use lmecc_model::page::PageFormat;

use super::core::{NO_PASSAGE, PAGE_NUMBER, PageCore, Passage};
use super::samples::{Sample, samples};
use crate::aig::{Aig, Bits, Lit, Values};
use crate::binary::{self, Words};
use crate::circuit::{Circuit, Signals, Undriven};
use crate::query::{Case, Query, Solver, example_from};
use crate::report::{Counterexample, Finding, Row, numbers};
use crate::samples::{Samples, Stored};
use crate::sat::satisfy;
use crate::session::{Attempt, Session};

const FLAGS: [&str; 4] =
    ["m_axis_tuser", "status_uncorrectable", "status_crc_error", "status_length_error"];

/// A page on its way through both cores.
struct Trip {
    page: Bits,
    number: Bits,
    /// The bits that its words should hold.
    sealed: Bits,
    /// The bytes that the writer gives.
    given: Bits,
    stored: Stored,
    returned: Bits,
    status: Signals,
    /// The promises of the writer and of the reader, each with whether it is broken.
    claims: [Vec<(&'static str, Lit)>; 2],
}

pub(super) fn prove(cores @ [writer, reader]: [&PageCore; 2]) -> Attempt<Finding> {
    for sample in samples(reader) {
        if let Some(finding) = try_sample(cores, &sample?)? {
            return Ok(finding);
        }
    }
    if let Some(unknown) = reader.too_large() {
        return Ok(unknown);
    }
    let (session, format, mut aig) = (writer.session, writer.format, Aig::default());
    let (page, number) = (aig.inputs(8 * format.page_bytes()), writer.any_number(&mut aig));
    let sealed = sealed_bits(&mut aig, format, &page, &number);
    let any_level = |aig: &mut Aig, _| aig.inputs(format.code().cell_bits() as usize);
    let Some(trip) = Trip::new(&mut aig, cores, [page, number, sealed], any_level)? else {
        return Ok(Finding::Unknown(NO_PASSAGE.into()));
    };
    let (stored, is_within) = (&trip.stored, within(session, &mut aig, format, &trip.stored)?);
    let [writer_errs, reader_errs] =
        trip.claims.each_ref().map(|claims| aig.any(claims.iter().map(|claim| claim.1)));
    let found = match satisfy(session, &aig, writer_errs)? {
        None => search(session, &mut aig, format, &trip, [is_within, reader_errs])?,
        found => found,
    };
    if let Some(values) = found {
        return Ok(trip.failure(&values).expect("the goal holds"));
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
        promises: trip.claims.iter().flatten().map(|claim| claim.0.into()).collect(),
        premises,
        depth: None,
    })
}

/// What is wrong with a sample, if anything. Only here is the writer held to the stored format, which
/// shows two cores that are wrong alike.
fn try_sample(cores: [&PageCore; 2], sample: &Sample) -> Attempt<Option<Finding>> {
    let (bits, mut aig) = (cores[0].format.code().cell_bits() as usize, Aig::default());
    let sealed = cores[0].format.numbered(sample.number).sealed(&sample.page);
    let sealed: Vec<_> = sealed.into_iter().map(u8::reverse_bits).collect();
    let inputs = [&sample.page[..], &sample.number.to_le_bytes(), &sealed].map(Lit::of_bytes);
    let level =
        |_: &mut Aig, cell: usize| Lit::of_bytes(&sample.levels[cell].to_le_bytes())[..bits].into();
    let Some(trip) = Trip::new(&mut aig, cores, inputs, level)? else {
        return Ok(Some(Finding::Unknown(NO_PASSAGE.into())));
    };
    let (values, expected) = (aig.evaluate([]), Lit::of_bytes(&sample.written));
    let Some(at) = first_wrong_byte(&trip.given, &expected, &values) else {
        return Ok(trip.failure(&values));
    };
    let mut row = trip.inputs(&values);
    let lists = [("stored_bytes", &trip.given), ("expected_bytes", &expected)];
    row.extend(lists.map(|(name, wires)| (name.into(), numbers(wires.chunks(8), &values))));
    let promise = format!("the writer stores a page as the stored format says; see byte {at}");
    Ok(Some(Finding::Failed(promise, Counterexample::Word(row))))
}

fn first_wrong_byte(wires: &[Lit], expected: &[Lit], values: &Values) -> Option<usize> {
    Some(wires.iter().zip(expected).position(|(&a, &b)| values.bit(a) != values.bit(b))? / 8)
}

impl Trip {
    /// `read` gives the level that a cell is read as. There is no trip if a core gives no page.
    fn new(
        aig: &mut Aig,
        [writer, reader]: [&PageCore; 2],
        [page, mut number, sealed]: [Bits; 3],
        read: impl Fn(&mut Aig, usize) -> Bits,
    ) -> Attempt<Option<Self>> {
        number.truncate(writer.core.width_of(PAGE_NUMBER));
        let Some(writing) = writer.pass(aig, &page, &number)? else { return Ok(None) };
        let given = bytes_of(writer, &writing);
        let (stored, wires) = store(aig, writer.format, given.clone(), read);
        let Some(reading) = reader.pass(aig, &wires, &number)? else { return Ok(None) };
        let returned = bytes_of(reader, &reading);
        let [written_status, status] =
            [writing, reading].map(|mut it| it.results.pop().expect("a page has a beat"));

        let levels = vec![Lit::TRUE; writer.format.code().q() as usize];
        let are_levels: Bits =
            stored.written.iter().map(|cell| aig.look_up(&levels, cell)).collect();
        let of_writer = vec![
            ("the writer gives only levels", !aig.all(are_levels)),
            ("the writer does not flag a whole packet", written_status["m_axis_tuser"][0]),
        ];
        let (blank, erased_claim) = match writer.format.scrambles() {
            true => (&sealed, "it is called erased just if it is stored as ones throughout"),
            false => (&page, "it is called erased just if it is all 0xFF"),
        };
        let is_blank = aig.all(blank.iter().copied());
        let of_reader = vec![
            (
                "a page with errors that the code corrects comes back whole",
                aig.differ(&page, &returned),
            ),
            ("it is not called bad", aig.any(FLAGS.map(|port| status[port][0]))),
            (erased_claim, aig.xor(status["status_erased"][0], is_blank)),
        ];
        Ok(Some(Self {
            page,
            number,
            sealed,
            given,
            stored,
            returned,
            status,
            claims: [of_writer, of_reader],
        }))
    }

    fn inputs(&self, values: &Values) -> Row {
        let mut row = Row::from_iter([("page".into(), numbers(self.page.chunks(8), values))]);
        if !self.number.is_empty() {
            row.insert(PAGE_NUMBER.into(), values.number(&self.number).into());
        }
        row
    }

    /// The first promise that these values break.
    fn failure(&self, values: &Values) -> Option<Finding> {
        let broken = |core: usize| self.claims[core].iter().find(|claim| values.bit(claim.1));
        let mut promise = broken(0).or(broken(1))?.0.to_owned();
        let mut row = self.inputs(values);
        row.insert("written".into(), numbers(&self.stored.written, values));
        if broken(0).is_none() {
            row.insert("received".into(), numbers(&self.stored.read, values));
            row.insert("returned".into(), numbers(self.returned.chunks(8), values));
            let flags = FLAGS.into_iter().chain(["status_erased"]);
            row.extend(flags.map(|port| (port.into(), values.number(&self.status[port]).into())));
            let wrong = first_wrong_byte(&self.returned, &self.page, values);
            promise.extend(wrong.map(|at| format!("; see byte {at}")));
        }
        Some(Finding::Failed(promise, Counterexample::Word(row)))
    }
}

fn bytes_of(core: &PageCore, passage: &Passage) -> Bits {
    let wires = passage.results.iter().flat_map(|beat| &beat["m_axis_tdata"]);
    wires.take(8 * core.given.bytes).copied().collect()
}

/// The levels on the wires of the cell side, and those wires with the level that each cell is read as.
fn store(
    aig: &mut Aig,
    format: &PageFormat,
    mut wires: Bits,
    read: impl Fn(&mut Aig, usize) -> Bits,
) -> (Stored, Bits) {
    let (code, in_a_byte) = (format.code(), format.cells_a_byte());
    let (bits, mut stored) = (code.cell_bits() as usize, Stored { written: vec![], read: vec![] });
    let through = |aig: &mut Aig, index: &[Lit], map: &dyn Fn(u8) -> u8| -> Bits {
        let column = |bit| -> Bits {
            (0..1 << bits).map(|at: u32| Lit::of(map(at as u8) >> bit & 1 == 1)).collect()
        };
        (0..bits).map(|bit| aig.look_up(&column(bit), index)).collect()
    };
    let places = 0..format.words() * format.word_places();
    for place in places.filter(|place| place % format.word_places() < code.n()) {
        let first =
            format.position_of(place / in_a_byte) * 8 + (in_a_byte - 1 - place % in_a_byte) * bits;
        let (cell, read) = (&mut wires[first..first + bits], read(aig, stored.read.len()));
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
    Trip { page, number, sealed, stored, .. }: &Trip,
    [is_within, is_wrong]: [Lit; 2],
) -> Attempt<Option<Values>> {
    let (code, (data, crc)) = (format.code(), sealed.split_at(page.len()));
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
    let solver = Solver([&page[..], number, &stored.read.concat()].concat());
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
