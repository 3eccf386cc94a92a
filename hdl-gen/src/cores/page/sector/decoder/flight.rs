//! Launches words into the parts that never stall, and keeps what is known of each until it is taken.

use lmecc_model::stream::Part;

use super::job::Job;
use crate::ir::{Bit, Bus};
use crate::parts::{Chain, Moment};
use crate::rtl::{Module, Record};

pub(super) struct Flight {
    launch: Bit,
    /// The clocks that a word's syndromes must stay, from its launch on.
    hold: usize,
    /// The fewest clocks between two launches.
    interval: usize,
    /// The clocks that a word takes at full flow.
    period: usize,
    /// What becomes known of a word on its way, and when.
    facts: Vec<(Bit, Record)>,
}

impl Flight {
    pub fn new(job: Job, launch: Bit, hold: usize, interval: usize) -> Self {
        let arrival = job.cuts.pieces() + hold;
        let interval = if interval > arrival { interval } else { hold };
        Self {
            launch,
            hold,
            interval,
            period: job.clocks.max(arrival).max(interval),
            facts: Vec::new(),
        }
    }

    pub fn learns(&mut self, when: Bit, facts: Record) {
        self.facts.push((when, facts));
    }

    /// Offers each word once it is `done`, with all its facts. Gives the words that it has room for.
    pub fn land(self, chain: &mut Chain, done: Moment) -> usize {
        let (Self { launch, hold, interval, period, facts }, latency) = (self, done.clock + 1);
        let words = (latency + 1).div_ceil(period);
        let purpose = format!(
            "launches a word when one of {words} slots is free for it, and offers it {latency} clocks later"
        );
        chain.part(
            "flight",
            &purpose,
            [Part::Flight { hold, interval, latency, words }],
            |m, io| {
                let (is_resting, _) =
                    m.lasting("resting", "the last launch is too recent", launch, interval - 1);
                let pop = m.condition("pop", "", io.output.moves());
                let [newest, ending, oldest] =
                    [("newest", launch), ("ending", done.pulse), ("oldest", pop)]
                        .map(|(name, step)| Bus(m.round_robin(name, words, step)));
                let now = |m: &mut Module, slots: &Bus, when: Bit| {
                    m.wires(slots & Bus::filled(when, words))
                };
                let [used, landed] = [("used", launch, &newest), ("landed", done.pulse, &ending)]
                    .map(|(name, when, slots)| {
                        let (flags, set, cleared) = (
                            m.signal(name, "a flag for each slot", words),
                            now(m, slots, when),
                            now(m, &oldest, pop),
                        );
                        m.reset_to(&flags, 0);
                        m.set(&flags, &flags & cleared.inverted() | set);
                        flags
                    });
                let [is_full, is_landed] =
                    [(used, &newest), (landed, &oldest)].map(|(flags, slot)| {
                        let both = m.wires(flags & slot);
                        m.any_set(&both)
                    });
                m.drive(launch, io.input.valid & !is_resting & !is_full);
                m.drive(io.output.valid, is_landed);

                let facts = [(launch, io.input.payload.clone())].into_iter().chain(facts);
                for (group, (when, facts)) in facts.enumerate() {
                    let is_next = match when {
                        _ if when == launch => newest.0.clone(),
                        _ if when == done.pulse => ending.0.clone(),
                        _ => m.round_robin(&format!("learning_{group}"), words, when),
                    };
                    for field in &facts.fields {
                        let slots = Vec::from_iter((0..words).map(|slot| {
                            let kept = m.signal(
                                &format!("{}_{slot}", field.name),
                                "",
                                field.wires.width(),
                            );
                            m.set_if(when & is_next[slot], &kept, &field.wires);
                            (oldest.bit(slot), kept)
                        }));
                        let chosen = m.selected(field.wires.width(), &slots);
                        let given = io.give(m, &field.name, &field.meaning, chosen.width());
                        m.drive(given, chosen);
                    }
                }
                m.ripple("held", "the feed still needs the syndromes", launch, hold - 1)[hold - 1]
            },
        );
        words
    }
}
