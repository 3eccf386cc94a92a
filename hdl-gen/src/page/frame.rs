//! Makes every packet one page long.

use lmecc_model::stream::Part;

use crate::interface::Side;
use crate::ir::{Bit, Bus};
use crate::stream::Chain;

/// `blank` is what a lane that the packet lacks is filled with.
pub(super) fn frame(chain: &mut Chain, side: Side, blank: u8) {
    let purpose = format!(
        "makes every packet one page of {} full beats. A lane that the packet lacks, or that lies past the \
         end of the page, is blank. The page's last beat waits for the end of the packet",
        side.beats()
    );
    let mut s = chain.stage("frame", &purpose);
    let (in_valid, in_last, keep, room) =
        (s.in_valid, s.input("last").bit(0), s.input("keep"), s.out_ready);
    let padding = s.flag("padding", "the packet has ended, and the page has not", false);
    let draining = s.flag("draining", "the page has ended, and the packet has not", false);
    let step = s.when("step", "", room & !draining & (padding | in_valid));
    let drain = s.when("drain", "", room & draining & in_valid);
    let is_final = s.last_of("beat", side.beats(), step, Bit::ZERO);
    let packet_ended = s.when("packet_ended", "", padding | in_last);
    let overrun = s.when("overrun", "", is_final & !packet_ended);
    s.set(step, padding, packet_ended & !is_final);
    s.set(step, draining, overrun);
    s.set(drain, draining, !in_last);
    s.offer(room, draining & in_valid & in_last | !draining & (padding | in_valid) & !overrun);

    let last = s.output("last", 1, "it ends the page").bit(0);
    s.reset_to(last, 1);
    s.set(step, last, is_final);
    let unwanted = Bus::filled(!is_final, side.lanes - side.final_lanes());
    let wanted =
        s.wire("wanted", "", Bus::join([&unwanted, &Bus::filled(Bit::ONE, side.final_lanes())]));
    let error = s.output("length_error", 1, "with last: the packet was not one page long").bit(0);
    let (fits, keeps_any) = (s.same(&keep, &wanted), s.any_set(&keep));
    s.set(step, error, error & !last | padding | !fits);
    s.set(drain, error, error | keeps_any);

    let (given, data, loads) = (s.input("data"), s.same_output("data"), s.bit(room & !draining));
    for lane in 0..side.lanes {
        let is_kept = keep.bit(lane) & wanted.bit(lane) & !padding;
        let byte = s.choose(is_kept, &given.slice(8 * lane, 8), &Bus::constant(blank.into(), 8));
        s.set(loads, data.slice(8 * lane, 8), byte);
    }
    s.accept(room & !padding, true);
    chain.add(s, [Part::Frame(side.beats()).lockstep()]);
}
