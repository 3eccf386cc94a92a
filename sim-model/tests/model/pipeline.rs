//! The cycle-accurate model keeps the promises of the handshake.

use std::collections::VecDeque;

use lmecc_model::Pipeline;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

#[test]
fn unstalled_words_take_the_latency_with_no_bubble() {
    for (latency, skid) in [(0, false), (1, false), (1, true), (7, false), (7, true)] {
        let mut core = Pipeline::new(latency).with_skid(skid);
        for word in 0..30usize {
            let cycle = core.clock(false, Some(word), true);
            assert_eq!((cycle.in_ready, cycle.output), (true, word.checked_sub(latency)));
        }
    }
}

#[test]
fn no_word_is_lost_repeated_or_changed_but_by_reset() {
    let mut rng = ChaCha8Rng::seed_from_u64(7);
    for _ in 0..200 {
        let (latency, skid, is_async) = (rng.random_range(1..6), rng.random(), rng.random());
        let mut core = Pipeline::new(latency).with_skid(skid).with_async_reset(is_async);
        let (mut in_flight, mut held) = (VecDeque::new(), None);
        let (busy, ready) = (rng.random(), rng.random());
        for word in 0..300 {
            let (reset, out_ready) = (rng.random_bool(0.02), rng.random_bool(ready));
            let input = rng.random_bool(busy).then_some(word);
            if skid {
                let in_ready = |out_ready| core.clone().clock(false, input, out_ready).in_ready;
                assert_eq!(in_ready(false), in_ready(true), "a register cannot follow out_ready");
            }
            let cycle = core.clock(reset, input, out_ready);
            if reset && is_async {
                assert_eq!(cycle.output, None);
            } else if held.is_some() {
                assert_eq!(cycle.output, held);
            }
            if cycle.output.is_some() && out_ready {
                assert_eq!(cycle.output, in_flight.pop_front());
            }
            in_flight.extend(input.filter(|_| cycle.in_ready));
            assert!(reset || in_flight.len() <= latency + usize::from(skid));
            held = cycle.output.filter(|_| !out_ready && !reset);
            in_flight.retain(|_| !reset);
        }
        let drained: VecDeque<_> =
            (0..=latency).filter_map(|_| core.clock(false, None, true).output).collect();
        assert_eq!(drained, in_flight);
    }
}
