//! Firmware, on either bus. It knows the registers by their names.

use lmecc_model::random::Random;

use super::super::{core, design};
use super::chip::{Chip, Timing};
use crate::interface::{Operation, Register, Role, nand_registers};
use crate::options::Stored;
use crate::rtl::simulator::Simulator;

pub(super) const BASE: u64 = 0x4000_0000;
const ERRORS: [&str; 6] = ["INVALID", "TIMEOUT", "ABSENT", "PROTECTED", "FAILED", "UNCORRECTABLE"];

pub(super) struct Host {
    pub stored: Stored,
    pub chip: Chip,
    pub random: Random,
    pub pins: Simulator,
    pub table: Vec<Register>,
    pub buffer: u64,
    is_wishbone: bool,
}

impl Host {
    pub fn new(options: &str) -> Self {
        let small = "bus-bytes=1 lanes=1";
        let (stored, cores) = design(&format!("{options} nand-controller base={BASE} {small}"));
        let (module, mut random) = (&core(&cores, Role::Nand).module, Random::new(26, 0));
        let mut pins = Simulator::new(module, || random.one_in(2));
        for port in module.ports.iter().filter(|&&id| !module.is_output(id)) {
            pins.put(&module.signals[port].name, false);
        }
        pins.reset();
        let plan = stored.nand_controller.as_ref().unwrap();
        let (chip, table) = (Chip::new(plan.page.raw_bytes()), nand_registers(plan));
        let (buffer, is_wishbone) =
            (BASE + plan.buffer_offset() as u64, options.contains("wishbone"));
        Self { stored, chip, random, pins, table, buffer, is_wishbone }
    }

    /// Takes an edge, and gives what these ports held before it.
    pub fn clock<const N: usize>(&mut self, watched: [&str; N]) -> [u64; N] {
        self.chip.clock(&mut self.pins, &mut self.random);
        let seen = watched.map(|port| self.pins.get(port));
        self.pins.clock();
        seen
    }

    /// A read, or a write of data and strobes. Gives the data, unless it fails.
    pub fn access(&mut self, address: u64, write: Option<(u32, u8)>) -> Option<u32> {
        let ((data, strobes), writes) = (write.unwrap_or_default(), u64::from(write.is_some()));
        let (data, strobes) = (u64::from(data), u64::from(strobes));
        let request: &[_] = match self.is_wishbone {
            true => &[
                ("adr", address),
                ("dat_w", data),
                ("sel", strobes),
                ("we", writes),
                ("cyc", 1),
                ("stb", 1),
            ],
            false => &[
                ("awaddr", address),
                ("araddr", address),
                ("wdata", data),
                ("wstrb", strobes),
                ("bready", 1),
                ("rready", 1),
            ],
        };
        let prefix = if self.is_wishbone { "s_wb" } else { "s_axil" };
        request.iter().for_each(|(pin, number)| self.pins.put(&format!("{prefix}_{pin}"), *number));
        for clock in 0..16 {
            if self.is_wishbone {
                let [ack, err, data] = self.clock(["s_wb_ack", "s_wb_err", "s_wb_dat_r"]);
                if ack + err > 0 {
                    self.pins.put("s_wb_stb", false);
                    return (ack == 1).then_some(data as u32);
                }
                continue;
            }
            // The port is idle, so it takes each channel at once.
            for (pin, is_write) in [("awvalid", true), ("wvalid", true), ("arvalid", false)] {
                self.pins.put(&format!("s_axil_{pin}"), clock == 0 && is_write == write.is_some());
            }
            let [valid, response, data] = self.clock(match write {
                Some(_) => ["s_axil_bvalid", "s_axil_bresp", "s_axil_wdata"],
                None => ["s_axil_rvalid", "s_axil_rresp", "s_axil_rdata"],
            });
            if valid == 1 {
                assert!(response == 0 || write.is_some() || data == 0, "a failed read has no data");
                return (response == 0).then_some(data as u32);
            }
        }
        panic!("an access is not answered");
    }

    pub fn address_of(&self, register: &str) -> u64 {
        BASE + u64::from(self.table.iter().find(|it| it.name == register).unwrap().offset)
    }

    /// The lowest bit and the width.
    fn place(&self, register: &str, field: &str) -> (usize, usize) {
        let fields = self.table.iter().find(|it| it.name == register).unwrap().fields;
        let at = fields.iter().position(|it| it.name == field).unwrap();
        (fields[..at].iter().map(|it| it.width).sum(), fields[at].width)
    }

    pub fn get<const N: usize>(&mut self, register: &str, fields: [&str; N]) -> [usize; N] {
        let word = self.access(self.address_of(register), None).unwrap() as usize;
        fields
            .map(|field| self.place(register, field))
            .map(|(low, bits)| word >> low & ((1 << bits) - 1))
    }

    /// The other fields become 0.
    pub fn set(&mut self, register: &str, fields: &[(&str, usize)]) {
        let word: usize =
            fields.iter().map(|(name, number)| number << self.place(register, name).0).sum();
        self.access(self.address_of(register), Some((word as u32, 0xF))).unwrap();
    }

    pub fn set_timing(&mut self, timing: Timing) {
        let Timing { we, re, sample, turn, settle } = timing;
        let halves = [("WE_LOW", we[0]), ("WE_HIGH", we[1]), ("RE_LOW", re[0]), ("RE_HIGH", re[1])];
        self.set(
            "TIMING",
            &[&halves.map(|it| (it.0, it.1 - 1))[..], &[("SAMPLE", sample)]].concat(),
        );
        self.set("GAPS", &[("TURN", turn - 1), ("SETTLE", settle - 1)]);
        self.chip.timing = timing;
    }

    pub fn start(&mut self, operation: Operation, fields: &[(&str, usize)]) {
        self.set("COMMAND", &[fields, &[("OPERATION", operation as usize)]].concat());
    }

    /// Waits for the end of an operation, and gives its one error, or "OK".
    pub fn outcome(&mut self) -> &'static str {
        assert!((0..4000).any(|_| self.get("STATUS", ["BUSY"]) == [0]), "an operation hangs");
        let (errors, [is_ok]) = (self.get("STATUS", ERRORS), self.get("STATUS", ["OK"]));
        assert_eq!(errors.iter().sum::<usize>() + is_ok, 1, "{errors:?}");
        assert_eq!(self.get("INTERRUPTS", ["DONE", "ERROR"]), [1, 1 - is_ok]);
        self.set("INTERRUPTS", &[("DONE", 1), ("ERROR", 1)]);
        errors.iter().position(|&it| it == 1).map_or("OK", |at| ERRORS[at])
    }

    pub fn run(&mut self, operation: Operation, fields: &[(&str, usize)]) -> &'static str {
        self.start(operation, fields);
        self.outcome()
    }

    pub fn fill(&mut self, bytes: &[u8]) {
        for (word, address) in bytes.chunks(4).zip((self.buffer..).step_by(4)) {
            let data = word.iter().rev().fold(0, |high, &byte| high << 8 | u32::from(byte));
            self.access(address, Some((data, (1 << word.len()) - 1))).unwrap();
        }
    }

    pub fn contents(&mut self, bytes: usize) -> Vec<u8> {
        let addresses = (self.buffer..).step_by(4).take(bytes.div_ceil(4));
        addresses.flat_map(|it| self.access(it, None).unwrap().to_le_bytes()).take(bytes).collect()
    }
}
