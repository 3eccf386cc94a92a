//! Turns a burst into one read for each of its words, and their answers into its beats.

use super::burst::Burst;
use super::{Accesses, Slave};
use crate::ir::{Bit, Bus};
use crate::rtl::{Array, Module, Operand, Record, Stream};

pub(super) struct Reads {
    /// It takes no burst, since it is still asking for the words of one.
    pub is_busy: Bit,
    pub beats: Stream<Beat>,
}

pub(super) struct Beat {
    pub data: Bus,
    pub response: Bus,
    pub is_last: Bit,
    pub id: Bus,
}

/// While it `stops`, the next beat that is asked for is the last.
pub(super) fn build(
    m: &mut Module,
    slave: &Slave,
    port: &Accesses,
    burst: &Burst,
    stops: Bit,
) -> Reads {
    let Accesses { reads, answers, .. } = port;
    let (step, byte_bits) =
        (m.line("read_step", "the next edge asks for a beat"), (answers.data.width() / 8).ilog2());
    let walk = burst.walk(m, "reading", byte_bits as usize, step, stops);
    let is_new = m.line("is_new", "that beat is the first in its word");
    m.set_if(!walk.is_busy | step, is_new, !walk.is_busy | walk.leaves);
    let mut id = Bus::default();
    if burst.id.width() > 0 {
        id = m.signal("reading_id", "", burst.id.width());
        m.set_if(!walk.is_busy, &id, &burst.id);
    }

    m.section("Each beat leaves a note in a queue, which meets the answer for its word");
    let mut note = Record::new("a beat's note");
    note.put("id", "", id);
    note.put("lane", "", walk.lane);
    note.put("is_last", "", m.bit(walk.is_last | stops));
    note.put("ends_word", "", m.bit(walk.is_last | stops | walk.leaves));
    note.put("is_in_first", "", walk.is_in_first);
    note.put("is_back", "", walk.is_back);
    let (ready, can_ask) = (m.line("beat_ready", ""), m.line("can_ask", "a read has a place"));
    let moves = m.line("beat_moves", "");
    let notes = m.fifo("beats", slave.depth, step, &note.packed(), moves);
    m.drive(step, walk.is_busy & notes.has_room & can_ask);
    let place = (slave.locate)(m, &walk.address).packed();
    let asks = m.condition("asks", "", step & is_new & !walk.is_back);
    let (valid, place) = m.park(asks, &place, can_ask, reads.ready);
    m.drive(reads.valid, valid);
    m.drive(reads.packed(), place);

    m.section("A burst that wraps may end in its first word, so that is kept");
    let (note, answer) =
        (note.unpack(&notes.out.payload), Bus::join([&answers.response, &answers.data]));
    let (first, is_back) = (m.signal("first_answer", "", answer.width()), note.flag("is_back"));
    m.set_if(notes.out.valid & note.flag("is_in_first") & !is_back, &first, &answer);
    let word = m.wire("word", "its response and its bytes", is_back.choose(first, answer));
    let valid = m.condition("has_beat", "", notes.out.valid & (is_back | answers.valid));
    m.drive(moves, valid & ready);
    m.drive(answers.ready, moves & note.flag("ends_word") & !is_back);
    let data =
        Array::of(&word.low(answers.data.width()), 8 << burst.within.width()).at(&note["lane"]);
    let beat = Beat {
        data: m.wires(data),
        response: word.top(2),
        is_last: note.flag("is_last"),
        id: note["id"].clone(),
    };
    Reads { is_busy: walk.is_busy, beats: Stream { valid, ready, payload: beat } }
}
