//! Makes every packet one page long.

use lmecc_model::stream::Part;

use crate::interface::Side;
use crate::ir::{Bit, Bus};
use crate::parts::Chain;
use crate::rtl::{Array, Operand};

/// `blank` is what a lane that the packet lacks is filled with.
pub(super) fn frame(chain: &mut Chain, side: Side, blank: u8) {
    let purpose = format!(
        "makes every packet one page of {} full beats. A lane that the packet lacks, or that lies past the \
         end of the page, is blank. The page's last beat waits for the end of the packet",
        side.beats()
    );
    chain.part("frame", &purpose, [Part::Frame(side.beats()).lockstep()], |m, io| {
        let (input, room) = (io.input.clone(), io.output.ready);
        let (in_last, keep) = (input.flag("last"), &input["keep"]);
        let padding = m.flag("padding", "the packet has ended, and the page has not", false);
        let draining = m.flag("draining", "the page has ended, and the packet has not", false);
        let step = m.condition("step", "", room & !draining & (padding | input.valid));
        let is_final = m.last_of("beat", side.beats(), step, Bit::ZERO);
        let packet_ended = m.condition("packet_ended", "", padding | in_last);
        let overrun = m.condition("overrun", "", is_final & !packet_ended);
        io.offer(
            m,
            room,
            draining.choose(input.valid & in_last, (padding | input.valid) & !overrun),
        );

        let spare = Bus::filled(!is_final, side.lanes - side.final_lanes());
        let wanted =
            m.wire("wanted", "", Bus::join([&spare, &Bus::filled(Bit::ONE, side.final_lanes())]));
        let last = io.give(m, "last", "it ends the page", 1).bit(0);
        let error =
            io.give(m, "length_error", "with last: the packet was not one page long", 1).bit(0);
        m.reset_to(last, true);
        m.when(step, |m| {
            m.set(padding, packet_ended & !is_final);
            m.set(draining, overrun);
            m.set(last, is_final);
            m.set(error, error & !last | padding | !keep.is(&wanted));
        });
        m.when(room & draining & input.valid, |m| {
            m.set(draining, !in_last);
            m.set(error, error | keep.any_set());
        });
        m.assert(!(padding & draining), "a packet is not both short and long");

        let data = io.give(m, "data", "the first byte in the low bits", 8 * side.lanes);
        let [data, given] = [&data, &input["data"]].map(|wires| Array::of(wires, 8));
        m.when(room & !draining, |m| {
            for lane in 0..side.lanes {
                let is_kept = keep.bit(lane) & wanted.bit(lane) & !padding;
                m.set(&data[lane], is_kept.choose(&given[lane], usize::from(blank)));
            }
        });
        room & !padding
    });
}
