//! Gathers the beats of a burst into one write for each of its words.

use super::burst::Burst;
use super::{Accesses, OKAY, RESPONSE, Slave};
use crate::ir::{Bit, Bus};
use crate::rtl::{Array, Module, Operand};

const STEPS: [(&str, &str); 5] = [
    ("GATHER", "waits for a beat, and adds it to its word"),
    ("STORE", "hands the word to the core, once the burst leaves it or ends"),
    ("SET_ASIDE", "keeps a first word that the burst will wrap around to"),
    ("TAKE_UP", "goes on with that word"),
    ("ANSWER", "answers the beat"),
];

/// What the master offers. It is looked at once, and then answered.
pub(super) struct Beat {
    pub valid: Bit,
    pub data: Bus,
    pub strobes: Bus,
    /// The burst ends with it, even if it was to be longer.
    pub is_last: Bit,
}

pub(super) struct Writes {
    pub is_busy: Bit,
    /// The next edge looks at any beat that is on offer.
    pub is_ready: Bit,
    /// A pulse: the beat is done, and so is any word that it ended.
    pub answers: Bit,
    pub response: Bus,
    pub is_last: Bit,
}

pub(super) fn build(
    m: &mut Module,
    slave: &Slave,
    port: &Accesses,
    burst: &Burst,
    beat: &Beat,
) -> Writes {
    let (write, byte_bits) = (&port.writes, port.writes.strobes.width().ilog2() as usize);
    let [gather, store, set_aside, take_up, answer] = m.states("step", "", STEPS);
    let is_last = m.line("beat_is_last", "");
    let walk = burst.walk(m, "writing", byte_bits, answer.now, is_last);
    let is_split = m.line("is_split", "the burst wraps, and begins within a word");
    m.set_if(!walk.is_busy, is_split, !burst.is_linear & burst.address.low(byte_bits).any_set());

    m.section("The word that is gathered, and the one that is set aside");
    let has_bytes = m.flag("has_bytes", "a word with none is not written", false);
    let gathered = [
        ("place", write.place.packed()),
        ("data", write.data.clone()),
        ("strobes", write.strobes.clone()),
        ("has_bytes", has_bytes.into()),
    ];
    let pairs = gathered
        .map(|(name, wires)| (m.signal(&format!("aside_{name}"), "", wires.width()), wires));
    let has_aside = m.flag("has_aside", "", false);
    let response = m.signal("beat_response", RESPONSE, 2);
    let resumes = m.condition("resumes", "", has_aside & walk.is_back);
    let takes = m.condition("takes", "", walk.is_busy & beat.valid);
    let ends = m.condition("burst_ends", "", walk.is_last | beat.is_last);
    let place = (slave.locate)(m, &walk.address).packed();
    let empty = |m: &mut Module| {
        m.set(&write.strobes, 0);
        m.set(has_bytes, false);
    };
    m.reset_to(&write.strobes, 0);
    m.drive(write.valid, store.now & has_bytes);

    m.during(gather, |m| {
        m.when(resumes, |m| m.go_to(take_up)).or_when(takes, |m| {
            let (bytes, lanes) = (Array::of(&write.data, 8), beat.strobes.width());
            for at in 0..write.strobes.width() {
                m.when((&walk.lane).is(at / lanes) & beat.strobes.bit(at % lanes), |m| {
                    m.set(&bytes[at], beat.data.slice(8 * (at % lanes), 8));
                    m.set(write.strobes.bit(at), true);
                });
            }
            m.set(has_bytes, has_bytes | (&beat.strobes).any_set());
            m.set(write.place.packed(), place);
            m.set(is_last, ends);
            m.set(&response, OKAY);
            m.when(!ends & !walk.leaves, |m| m.go_to(answer))
                .or_when(!ends & walk.is_in_first & is_split, |m| m.go_to(set_aside))
                .otherwise(|m| m.go_to(store));
        });
    });
    m.during(store, |m| {
        m.set_if(write.ready, &response, &response | &write.response);
        m.when(write.ready | !has_bytes, |m| {
            empty(m);
            m.when(is_last & has_aside, |m| m.go_to(take_up)).otherwise(|m| m.go_to(answer));
        });
    });
    m.during(set_aside, |m| {
        pairs.iter().for_each(|(aside, wires)| m.set(aside, wires));
        empty(m);
        m.set(has_aside, true);
        m.go_to(answer);
    });
    m.during(take_up, |m| {
        pairs.iter().for_each(|(aside, wires)| m.set(wires, aside));
        m.set(has_aside, false);
        m.when(is_last, |m| m.go_to(store)).otherwise(|m| m.go_to(gather));
    });
    m.during(answer, |m| m.go_to(gather));
    m.assert(walk.is_busy | !has_aside & !has_bytes, "no byte of a burst is left behind");
    let is_ready = m.bit(gather.now & walk.is_busy & !resumes);
    Writes { is_busy: walk.is_busy, is_ready, answers: answer.now, response, is_last }
}
