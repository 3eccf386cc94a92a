//! Every part, in the simulator, under random gaps and stalls.

use std::collections::VecDeque;

use lmecc_model::random::Random;
use lmecc_model::stream::{self, Pieces};

use super::{Chain, Flow, Gearbox};
use crate::interface::Direction::{Input, Output};
use crate::ir::{Bit, Builder, Bus};
use crate::options::Reset;
use crate::rtl::simulator::Simulator;
use crate::rtl::{Module, Record, Stream};

/// Its wires, the top one first.
type Beat = Vec<bool>;

fn module() -> Module {
    Module::new("top".into(), "a test", Reset::default(), "")
}

fn stream(m: &mut Module, name: &str, width: usize) -> Stream {
    let [forth, back] = if name == "s" { [Input, Output] } else { [Output, Input] };
    let mut port = |way, field: &str, width| m.add_port(way, &format!("{name}_{field}"), "", width);
    let mut payload = Record::new(name);
    payload.put("data", "", port(forth, "data", width));
    payload.put("last", "", port(forth, "last", 1));
    Stream { valid: port(forth, "valid", 1).bit(0), ready: port(back, "ready", 1).bit(0), payload }
}

fn beat(random: &mut Random, width: usize) -> Beat {
    (0..width).map(|_| random.one_in(2)).collect()
}

/// Sends pages of so many random beats through `part`, once before a queue and once after one. Each beat
/// out must begin as `expected` says, and come at the very clock at which the model has it.
fn check(
    width: usize,
    beats: usize,
    part: impl Fn(&mut Chain),
    expected: impl Fn(&[Beat]) -> Vec<Beat>,
) {
    for is_early in [false, true] {
        let mut top = module();
        let input = stream(&mut top, "s", width);
        let mut chain = Chain::new(top, input, 6000);
        if is_early {
            chain.stages("first", "", Flow::Lockstep, 1, &[], |_, _, _| ())
        } else {
            chain.skid("first")
        }
        part(&mut chain);
        if is_early {
            chain.skid("final");
        }
        let output = stream(&mut chain.top, "m", chain.end["data"].width());
        chain.top.connect(&chain.end, &output);
        let (module, timing) = chain.finish();

        let mut random = Random::new(beats as u64, width as u64);
        let mut simulator = Simulator::after_reset(&module, &mut random);
        let mut model = stream::Chain::new(&timing, false);
        let (mut sending, mut due, mut pages, mut is_offered) =
            (VecDeque::new(), VecDeque::new(), 0, false);
        for clock in 0.. {
            assert!(clock < 100_000, "{timing:?} is stuck");
            if sending.is_empty() {
                sending.extend((0..beats).map(|_| beat(&mut random, width)));
                let page = expected(sending.make_contiguous());
                due.extend(
                    page.iter().enumerate().map(|(at, it)| (it.clone(), at + 1 == page.len())),
                );
            }
            let [gaps, stalls] = [[0, 0], [1, 3], [3, 1], [2, 2]][clock / 50 % 4];
            is_offered |= random.below(4) >= gaps;
            let (is_ready, is_last) = (random.below(4) >= stalls, sending.len() == 1);
            let data = if is_offered { sending[0].clone() } else { beat(&mut random, width) };
            simulator.put_bits("s_data", &Vec::from_iter(data.into_iter().rev()));
            simulator.put("s_last", if is_offered { is_last } else { random.one_in(2) });
            simulator.put("s_valid", is_offered);
            simulator.put("m_ready", is_ready);
            let offer = simulator.is_set("m_valid").then(|| simulator.is_set("m_last"));
            let seen = (simulator.is_set("s_ready"), offer);
            assert_eq!(
                seen,
                model.clock(false, is_offered.then_some(is_last), is_ready),
                "{timing:?}"
            );
            if let Some(is_last) = offer {
                let data = simulator.bits("m_data").into_iter().rev().take(due[0].0.len());
                assert_eq!((data.collect(), is_last), due[0], "{timing:?}");
                pages += usize::from(is_ready && due.pop_front().is_some_and(|it| it.1));
            }
            if is_offered && seen.0 {
                (_, is_offered) = (sending.pop_front(), false);
            }
            simulator.clock();
            if pages > 3 && clock > 400 {
                break;
            }
        }
    }
}

#[test]
fn queues_and_stages_pass_every_beat_on() {
    let parts: [fn(&mut Chain); 7] = [
        |chain| chain.skid("part"),
        |chain| chain.relay("part"),
        |chain| chain.hold("part"),
        |chain| chain.fifo("part", 3),
        |chain| chain.fifo("part", 8),
        |chain| chain.stages("part", "", Flow::Lockstep, 3, &[], |_, _, _| ()),
        |chain| chain.stages("part", "", Flow::Elastic, 3, &[], |_, _, _| ()),
    ];
    parts.into_iter().for_each(|part| check(7, 5, part, <[Beat]>::to_vec));
}

#[test]
fn a_circuit_is_cut_into_stages() {
    let count = |chain: &mut Chain| {
        let mut c = Builder::new();
        let flags = c.inputs(200, 1);
        let count = c.count(&flags);
        c.output("m_data", &[count], 8);
        chain.compute("part", "", Flow::Elastic, &[""], c);
        assert!(matches!(chain.timing[1], stream::Part::Stages(2..)));
    };
    let ones = |beat: &Beat| {
        (0..8).rev().map(|at| beat.iter().filter(|&&it| it).count() >> at & 1 == 1).collect()
    };
    check(200, 3, count, |page| page.iter().map(ones).collect());
}

#[test]
fn beats_are_added_dropped_and_joined() {
    for added in 1..4 {
        let padded = |page: &[Beat]| [page, &vec![[true, false].repeat(3); added]].concat();
        check(6, 4 - added, |chain| chain.trailer("part", added, &Bus::constant(2, 2)), padded);
    }
    for (kept, of) in [(1, 2), (1, 4), (3, 4), (2, 6)] {
        let firsts = |page: &[Beat]| page.chunks(of).flat_map(|run| run[..kept].to_vec()).collect();
        check(6, 12, |chain| chain.keep("part", kept, of), firsts);
    }
    for (count, flow) in [(2, Flow::Lockstep), (3, Flow::Elastic), (6, Flow::Lockstep)] {
        check(
            5,
            6,
            |chain| chain.gather("part", count, flow),
            |page| page.chunks(count).map(<[Beat]>::concat).collect(),
        );
    }
}

#[test]
fn a_gearbox_cuts_any_pieces_into_any_others() {
    let mut random = Random::new(5, 0);
    for case in 0..150 {
        let unit = 1 + random.below(3);
        let [from, to] = [(); 2].map(|()| {
            let (size, span) = (unit * (1 + random.below(20)), unit * (1 + random.below(50)));
            if random.one_in(2) { Pieces::even(size) } else { Pieces::cutting(&[(span, size)]) }
        });
        let total = if random.one_in(2) { [from.widest(), to.widest()][case % 2] } else { unit }
            * (1 + random.below(40));
        let flow = [Flow::Lockstep, Flow::Elastic][case % 2];
        let padding = random.one_in(2);
        let gearbox = Gearbox {
            label: "part",
            cuts: "",
            from,
            to,
            total,
            padding: Bit::Const(padding).into(),
            flow,
        };
        let Gearbox { from, to, .. } = &gearbox;
        let recut = |page: &[Beat]| {
            let bits = page.iter().enumerate().flat_map(|(at, beat)| &beat[..from.size(at)]);
            let mut bits = bits.copied().take(total).chain(std::iter::repeat(padding));
            (0..to.needed_for(total)).map(|at| bits.by_ref().take(to.size(at)).collect()).collect()
        };
        check(from.widest(), from.needed_for(total), |chain| chain.gearbox(&gearbox), recut);
        if from.0.len() + to.0.len() == 2 && total.is_multiple_of(to.widest()) {
            let folded = |chain: &mut Chain| chain.folded_gearbox(&gearbox, 2 + case % 3);
            check(from.widest(), from.needed_for(total), folded, recut);
        }
    }
}

#[test]
fn counters_follow_their_steps() {
    let mut random = Random::new(2, 0);
    for _ in 0..40 {
        let lengths = [1 + random.below(6), random.below(3), random.below(20)];
        let (mut m, total) = (module(), lengths.iter().sum());
        let [step, restart] = ["step", "restart"].map(|name| m.add_port(Input, name, "", 1).bit(0));
        let runs = [("a", lengths[0]), ("b", lengths[1]), ("c", lengths[2])];
        for (name, wires) in [
            ("runs", Bus(m.runs("run", &runs, step, restart))),
            ("last", m.last_of("all", total, step, restart).into()),
            ("pointer", m.pointer("address", total, step)),
        ] {
            let port = m.add_port(Output, name, "", wires.width());
            m.drive(port, wires);
        }
        let mut simulator = Simulator::after_reset(&m.finish(), &mut random);
        let (mut place, mut steps) = (0, 0);
        for _ in 0..300 {
            let run =
                usize::from(place >= lengths[0]) + usize::from(place >= lengths[0] + lengths[1]);
            assert_eq!(simulator.get("runs"), 1 << run, "{lengths:?}");
            assert_eq!(simulator.is_set("last"), place + 1 == total, "{lengths:?}");
            assert_eq!(simulator.get("pointer") as usize, steps % total);
            let (steps_on, restarts) = (!random.one_in(3), random.one_in(40));
            simulator.put("step", steps_on);
            simulator.put("restart", restarts);
            simulator.clock();
            if steps_on {
                (place, steps) = (if restarts { 0 } else { (place + 1) % total }, steps + 1);
            }
        }
    }
}

#[test]
#[should_panic(expected = "top breaks its claim: queue does not overflow")]
fn a_queue_that_overflows_is_caught() {
    let mut m = module();
    m.fifo("queue", 4, Bit::ONE, &Bus::constant(1, 2), Bit::ZERO);
    let mut simulator = Simulator::after_reset(&m.finish(), &mut Random::new(1, 0));
    (0..6).for_each(|_| simulator.clock());
}
