//! The memory controller, and so its bus ports, registers, queues, scrubber and updater.

use std::collections::VecDeque;
use std::rc::Rc;

use lmecc_model::random::Random;

use super::{core, design};
use crate::interface::{Role, register_offset};
use crate::rtl::Module;
use crate::rtl::simulator::Simulator;

const WORDS: usize = 5;
const WORD_BYTES: usize = 8;
const OKAY: u64 = 0;

/// A host on both ports, and an array that stalls and answers late.
pub(super) struct Bench {
    pub module: Rc<Module>,
    simulator: Simulator,
    random: Random,
    is_wishbone: bool,
    array: Vec<Vec<bool>>,
    answers: VecDeque<Vec<bool>>,
    /// Every port before each edge, the first port lowest.
    pub trace: Vec<Vec<bool>>,
}

impl Bench {
    /// With `is_random`, the registers and RAMs hold anything at power-up, and else zeros.
    pub fn new(bus: &str, is_random: bool) -> Self {
        let code = "code=bch levels=2 data-cells=64 errors=1 guard=1";
        let (_, cores) = design(&format!("{code} memory-words={WORDS} seal bus={bus}"));
        let (module, mut random) = (core(&cores, Role::Memory).module.clone(), Random::new(4, 0));
        let mut simulator = Simulator::new(&module, || is_random && random.one_in(2));
        for port in module.ports.iter().filter(|&&id| !module.is_output(id)) {
            simulator.put(&module.signals[port].name, false);
        }
        simulator.reset();
        let (array, is_wishbone) = (vec![simulator.bits("array_rdata"); WORDS], bus == "wishbone");
        Self {
            module,
            simulator,
            random,
            is_wishbone,
            array,
            answers: VecDeque::new(),
            trace: Vec::new(),
        }
    }

    /// Takes an edge, and gives what these ports held before it.
    fn clock<const N: usize>(&mut self, prefix: &str, watched: [&str; N]) -> [u64; N] {
        let Self { simulator, random, module, .. } = self;
        let answer = if random.one_in(2) { self.answers.pop_front() } else { None };
        simulator.put("array_rvalid", answer.is_some());
        simulator
            .put_bits("array_rdata", &answer.unwrap_or_else(|| random.pick(&self.array).clone()));
        simulator.put("array_ready", !random.one_in(3));
        if simulator.is_set("array_valid") && simulator.is_set("array_ready") {
            let word = &mut self.array[simulator.get("array_address") as usize];
            if simulator.is_set("array_write") {
                let cells = word
                    .iter_mut()
                    .zip(simulator.bits("array_wdata"))
                    .zip(simulator.bits("array_wmask"));
                cells.filter(|it| it.1).for_each(|((cell, level), _)| *cell = level);
            } else {
                self.answers.push_back(word.clone());
            }
        }
        self.trace.push(
            module.ports.iter().flat_map(|id| simulator.bits(&module.signals[id].name)).collect(),
        );
        assert!(self.trace.len() < 100_000, "an access is not answered");
        let seen = watched.map(|pin| simulator.get(&format!("{prefix}_{pin}")));
        simulator.clock();
        seen
    }

    fn put(&mut self, prefix: &str, pins: &[(&str, u64)]) {
        pins.iter()
            .for_each(|(pin, number)| self.simulator.put(&format!("{prefix}_{pin}"), *number));
    }

    /// A read, or a write of data and strobes. Gives the response, in which any failure is 2, and the data.
    fn access(
        &mut self,
        is_register: bool,
        address: usize,
        write: Option<(u64, u64)>,
    ) -> (u64, u64) {
        let port = if is_register {
            "s_csr"
        } else if self.is_wishbone {
            "s_wb"
        } else {
            "s_axil"
        };
        let (address, (data, strobes), writes) =
            (address as u64, write.unwrap_or_default(), write.is_some());
        if self.is_wishbone {
            self.put(
                port,
                &[
                    ("adr", address),
                    ("dat_w", data),
                    ("sel", strobes),
                    ("we", writes.into()),
                    ("cyc", 1),
                    ("stb", 1),
                ],
            );
            loop {
                if let [ack, err, data] = self.clock(port, ["ack", "err", "dat_r"])
                    && ack + err > 0
                {
                    self.put(port, &[("stb", 0)]);
                    return (2 * err, data);
                }
            }
        }
        self.put(
            port,
            &[("araddr", address), ("awaddr", address), ("wdata", data), ("wstrb", strobes)],
        );
        let (mut waiting, mut offered) = ([!writes, writes, writes], [false; 3]);
        loop {
            offered = [0, 1, 2].map(|at| waiting[at] && (offered[at] || self.random.one_in(2)));
            let is_ready = u64::from(self.random.one_in(2));
            let [ar, aw, w] = offered.map(u64::from);
            self.put(
                port,
                &[
                    ("arvalid", ar),
                    ("awvalid", aw),
                    ("wvalid", w),
                    ("rready", is_ready),
                    ("bready", is_ready),
                ],
            );
            let seen = self.clock(
                port,
                ["arready", "awready", "wready", "rvalid", "bvalid", "rresp", "bresp", "rdata"],
            );
            waiting = [0, 1, 2].map(|at| waiting[at] && !(offered[at] && seen[at] == 1));
            if is_ready & (seen[3] | seen[4]) == 1 {
                assert_eq!((waiting, seen[4] == 1), ([false; 3], writes));
                return (seen[5 + usize::from(writes)] & 2, seen[7]);
            }
        }
    }

    fn set(&mut self, register: &str, value: u64) {
        assert_eq!(
            self.access(true, register_offset(register) as usize, Some((value, 15))).0,
            OKAY
        );
    }

    fn get(&mut self, register: &str) -> u64 {
        self.access(true, register_offset(register) as usize, None).1
    }

    /// Random accesses, while single cells go wrong and are scrubbed. Then a word is lost, and cleared.
    pub fn run(&mut self) {
        self.set("CLEAR_ALL", 1);
        while self.get("CLEAR_ALL") == 1 {}
        let mut bytes = [0xFF; WORDS * WORD_BYTES];
        self.set("SCRUB_INTERVAL", 3);
        self.set("CONTROL", 3);
        for round in 0..120 {
            if round % 30 == 0 {
                self.array[round / 30][self.random.below(72)] ^= true;
            }
            let (address, data) =
                (4 * self.random.below(bytes.len() / 4 + 2), self.random.bits() as u32);
            let strobes = self.random.one_in(2).then(|| self.random.below(16) as u64);
            let (response, read) = self.access(false, address, strobes.map(|it| (data.into(), it)));
            let is_inside = address < bytes.len();
            assert_eq!(response == OKAY, is_inside || strobes == Some(0), "round {round}");
            for lane in (0..4).filter(|_| is_inside) {
                match strobes {
                    None => assert_eq!(
                        (read >> (8 * lane)) as u8,
                        bytes[address + lane],
                        "round {round}"
                    ),
                    Some(strobes) if strobes >> lane & 1 == 1 => {
                        bytes[address + lane] = data.to_le_bytes()[lane]
                    }
                    Some(_) => {}
                }
            }
        }
        self.set("CONTROL", 0);
        assert!(
            self.get("CORRECTED") >= 4 && self.get("REWRITES") > 0 && self.get("SCRUB_PASSES") > 4
        );
        assert_eq!((self.get("UNCORRECTABLE"), self.get("INTERRUPTS")), (0, 0b1010));

        self.set("INJECT", 1 << 16 | 5);
        self.set("CLEAR", 16);
        self.array[2][0] ^= true;
        let lost = self.array[2].clone();
        self.set("INTERRUPT_ENABLE", 1);
        assert_eq!(self.access(false, 20, Some((0, 1))).0, 2);
        assert_eq!(self.access(true, register_offset("CLEAR") as usize, Some((16, 7))).0, OKAY);
        assert_eq!((self.access(false, 16, None).0, &self.array[2]), (2, &lost));
        assert_eq!(["INJECT", "UNCORRECTABLE", "ERROR_ADDRESS"].map(|it| self.get(it)), [0, 2, 16]);
        assert!(self.simulator.is_set("irq"));
        ["INTERRUPTS", "UNCORRECTABLE"].into_iter().for_each(|register| self.set(register, 1));
        self.set("CLEAR", 16);
        assert_eq!(
            (self.access(false, 20, None), self.get("UNCORRECTABLE")),
            ((OKAY, 0xFFFF_FFFF), 0)
        );
        assert!(!self.simulator.is_set("irq"));
    }
}

#[test]
fn the_array_looks_like_plain_bytes_on_either_bus() {
    for bus in ["axi4-lite", "wishbone"] {
        Bench::new(bus, true).run();
    }
}
