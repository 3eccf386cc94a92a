//! The properties of the page cores.

mod core;
mod ports;
mod round_trip;
mod stalls;
mod traffic;

use lmecc_hdl::Design;
use lmecc_model::page::PageFormat;

use self::core::PageCore;
use crate::report::{Finding, Found, Property};
use crate::session::{Session, Stop, side_by_side};
use lmecc_flow::Result;

const PROPERTIES: [Property; 4] =
    [Property::PageProtocol, Property::PageFraming, Property::PageStalls, Property::PageRoundTrip];

/// Past this, only the protocol is tried.
const MOST_CELLS: usize = 1024;

pub(crate) fn is_small(format: &PageFormat) -> bool {
    format.page_cells() <= MOST_CELLS
}

pub(crate) fn prove(session: &Session, design: &Design, format: &PageFormat) -> Result<Vec<Found>> {
    let sources = session.scratch.add_sources(design)?;
    let read = |core| PageCore::read(session, design, &sources, core);
    let cores = side_by_side(design.page_cores().into_iter().flatten(), read);
    let cores = cores.into_iter().map(Stop::if_in_time).collect::<Result<Vec<_>>>()?;

    let found = side_by_side(PROPERTIES, |property| {
        let attempt = match (property, &cores[..]) {
            _ if property != Property::PageProtocol && !is_small(format) => Ok(too_large(format)),
            (Property::PageRoundTrip, [Some(writer), Some(reader)]) => {
                round_trip::prove(format, [writer, reader])
            }
            (_, [Some(writer), Some(reader)]) => Finding::of_all(side_by_side(
                [writer, reader],
                match property {
                    Property::PageProtocol => ports::protocol,
                    Property::PageFraming => ports::framing,
                    _ => stalls::prove,
                },
            )),
            _ => Err(Stop::OutOfTime),
        };
        let advice = match is_small(format) {
            true => "give --require-pages and raise --timeout, or prove a smaller page",
            false => "prove a smaller page",
        };
        Found::new(session, property, attempt, advice)
    });
    let mut found = found.into_iter().collect::<Result<Vec<_>>>()?;
    if let [.., stalls, round_trip] = &mut found[..] {
        let reason = "true of a page that passes alone; for any other it rests on page_stalls";
        round_trip.finding.rest_on(&stalls.finding, reason);
    }
    Ok(found)
}

/// For page cores that cannot be modelled.
pub(crate) fn unknown(session: &Session, cause: &str) -> Vec<Found> {
    PROPERTIES.map(|property| Found::now(session, property, Finding::Unknown(cause.into()))).into()
}

fn too_large(format: &PageFormat) -> Finding {
    let smaller = if format.code().n() > MOST_CELLS / 2 {
        "-k 8 -t 5 --page-bytes 1"
    } else {
        "--page-bytes 4"
    };
    Finding::Unknown(format!(
        "not tried: a page of {} cells is too large, and the limit is {MOST_CELLS}; prove the same \
         options with {smaller}, and co-simulate the full size",
        format.page_cells()
    ))
}
