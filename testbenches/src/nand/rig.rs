//! The controller and the chip model in the simulator: a clock, a bus master, and orders to the chip.

use lmecc_flow::Result;
use lmecc_hdl::{Core, Design, Direction, HwOptions, Port, render};
use lmecc_model::random::Random;
use serde_json::json;

use crate::memory::{Access, Burst, Event, Master, Response};
use crate::report::Mismatch;
use crate::simulator::{Frames, Instance, Layout, Slot, Subject};

/// The largest chip that a run may ask for.
pub(super) const MOST_BLOCK_PAGES: usize = 256;
pub(super) const MOST_BLOCKS: usize = 4096;
/// The offsets of the registers that begin and end an operation.
pub(super) const COMMAND: u32 = 0x20;
pub(super) const STATUS: u32 = 0x24;
/// No batch fills more.
const KEPT_PAGES: usize = 160;
/// The controller answers within a few clocks, and the master may be slow.
const ACCESS_CLOCKS: u64 = 1000;

/// Lists each order, with what the rig does for it.
macro_rules! orders {
    ($($name:ident $verilog:literal,)+) => {
        /// Something that is done to the chip, or asked of it.
        #[derive(Clone, Copy)]
        pub(super) enum Order { $($name),+ }
        const ORDERS: &[&str] = &[$($verilog),+];
    };
}

orders! {
    Store "for (int at = 0; at < 8; at++) if (order_column + at < chip.DATA_BYTES + chip.spare_bytes) chip.set_byte(order_page, order_column + at, order_value[8*at +: 8]);",
    Fetch "for (int at = 0; at < 8; at++) answer[8*at +: 8] = chip.byte_at(order_page, order_column + at);",
    MarkBad "chip.mark_bad(order_page, order_value);",
    WearOut "chip.wear_out(order_page, order_value);",
    StayBusy "chip.stay_busy(order_value);",
    Unplug "chip.unplug(order_value);",
    SpoilParameters "chip.spoil_parameters(order_value);",
    SpareBytes "chip.spare_bytes = order_value;",
    BlockPages "chip.block_pages = order_value;",
    Blocks "chip.blocks = order_value;",
    IsOnfi "chip.is_onfi = order_value;",
    FastestMode "chip.fastest_mode = order_value;",
    EccBits "chip.ecc_bits = order_value;",
    EccBytes "chip.ecc_bytes = order_value;",
    ReadNs "chip.read_ns = order_value;",
    ChangeNs "{chip.program_ns, chip.erase_ns, chip.reset_ns} = {3{order_value[31:0]}};",
    ColumnNs "chip.column_ns = order_value;",
    BoardNs "chip.board_ns = order_value;",
    Mode "answer = chip.mode;",
    ReadLevel "answer = chip.features[8'h89];",
    LastPage "answer = chip.page;",
    Changes "answer = chip.program_count + chip.erase_count;",
    Violation "answer = chip.first_violation >> 64 * order_value;",
}

/// The controller with its chip, and the driver beside them. None if the design has no controller.
pub(super) fn subject(design: &Design) -> Result<Option<Subject>> {
    let Some(core) = design.nand_core() else { return Ok(None) };
    let own = |name, direction, width| Port { name, direction, width, meaning: String::new() };
    let mut ports = core.ports.clone();
    ports.retain(|port| !port.name.starts_with("nand_"));
    ports.extend([
        own("order", Direction::Input, 8),
        own("order_page", Direction::Input, 32),
        own("order_column", Direction::Input, 32),
        own("order_value", Direction::Input, 64),
        own("order_answer", Direction::Output, 64),
        own("rule_is_broken", Direction::Output, 1),
        own("pins_rest", Direction::Output, 1),
    ]);
    let values = json!({
        "module": core.module,
        "ports": ports,
        "is_reset": if design.options().hw.reset().is_low() { "!rst_n" } else { "rst" },
        "orders": ORDERS,
        "kept_pages": KEPT_PAGES,
        "block_pages": MOST_BLOCK_PAGES,
        "blocks": MOST_BLOCKS,
    });
    let chip = design.chip_model().unwrap_or_default();
    let mut files = design.driver()?;
    files.extend([
        ("glue.c".into(), render(include_str!("../../templates/nand/glue.c.tera"), &values)),
        ("cosim_rig.sv".into(), render(include_str!("../../templates/nand/rig.sv.tera"), &values)),
        ("cosim_chip.sv".into(), format!("/* verilator coverage_off */ {chip}")),
    ]);
    Ok(Some(Subject { cores: vec![Core { module: "cosim_rig".into(), ports, ..core }], files }))
}

pub(super) struct Rig<'a, 'b> {
    pub random: Random,
    pub master: Master,
    /// The cycle in which the whole system is to be reset. The driver's accesses after it go nowhere.
    pub reset_at: Option<u64>,
    /// A call of the driver that goes on past this cycle hangs.
    pub deadline: u64,
    /// A page as it reads at each level of read retry, and the levels that the driver asked for.
    pub levels: (usize, Vec<Vec<u8>>),
    pub levels_asked: Vec<usize>,
    /// The cycles of the last write to `COMMAND`, and of the last read of `STATUS`.
    pub last_operation: [u64; 2],
    /// The first thing that went wrong. Nothing runs after it.
    pub failure: Option<Mismatch>,
    hw: &'a HwOptions,
    layout: &'a Layout,
    instance: &'a mut Instance<'b>,
    frames: Frames<'a>,
    reset: Slot,
    rule_is_broken: Slot,
    order: [Slot; 4],
}

impl<'a, 'b> Rig<'a, 'b> {
    pub fn new(
        hw: &'a HwOptions,
        layout: &'a Layout,
        random: Random,
        instance: &'a mut Instance<'b>,
    ) -> Self {
        Self {
            random,
            master: Master::new(layout, hw.bus(), hw.bus().prefix()),
            reset_at: None,
            deadline: u64::MAX,
            levels: (0, Vec::new()),
            levels_asked: Vec::new(),
            last_operation: [0; 2],
            failure: None,
            hw,
            layout,
            instance,
            frames: Frames::new(layout, 1),
            reset: layout.slot(hw.reset().port()),
            rule_is_broken: layout.slot("rule_is_broken"),
            order: ["order", "order_page", "order_column", "order_value"].map(|it| layout.slot(it)),
        }
    }

    pub fn now(&self) -> u64 {
        self.frames.cycle(0)
    }

    pub fn set_period(&mut self, picoseconds: u64) {
        self.instance.set_period(picoseconds);
    }

    pub fn fail(&mut self, cause: String) {
        let (core, cycle) = (self.layout.role.label(), self.now());
        self.failure.get_or_insert(Mismatch {
            core,
            cycle,
            details: vec![cause],
            ..Mismatch::default()
        });
    }

    /// An output of up to 64 bits in the last clock.
    pub fn output(&self, port: &str) -> u64 {
        self.frames.output(0, self.layout.slot(port))[0]
    }

    /// One clock of reset must be enough, even from random registers.
    pub fn reset(&mut self) {
        let eagerness = self.master.eagerness;
        self.master = Master::new(self.layout, self.hw.bus(), self.hw.bus().prefix());
        self.master.eagerness = eagerness;
        self.play(true, [0; 4]);
        self.clock([0; 4]);
        if self.output("pins_rest") == 0 {
            self.fail("after a reset, CE#, WE# or RE# is low, WP# is high, or DQ is driven".into());
        }
    }

    pub fn order(&mut self, order: Order, page: usize, value: u64) -> u64 {
        self.order_at(order, page, 0, value)
    }

    /// Changes the cells of a page that hold `old`.
    pub fn store(&mut self, page: usize, old: &[u8], new: &[u8]) {
        for (at, (_, new)) in
            old.chunks(8).zip(new.chunks(8)).enumerate().filter(|(_, (a, b))| a != b)
        {
            let value = new.iter().rev().fold(0, |high, &byte| high << 8 | u64::from(byte));
            self.order_at(Order::Store, page, 8 * at, value);
        }
    }

    pub fn fetch(&mut self, page: usize, length: usize) -> Vec<u8> {
        let eight = |column| self.order_at(Order::Fetch, page, column, 0).to_le_bytes();
        (0..length).step_by(8).flat_map(eight).take(length).collect()
    }

    /// Moves the chip to a level of read retry, if it has that one.
    pub fn sense_at(&mut self, level: usize) -> bool {
        self.levels_asked.push(level);
        let (page, Some(new)) = (self.levels.0, self.levels.1.get(level).cloned()) else {
            return false;
        };
        let old = self.fetch(page, new.len());
        self.store(page, &old, &new);
        true
    }

    /// An access of the driver, which must succeed.
    pub fn serve(&mut self, address: u32, write: Option<u32>) -> u32 {
        if self.now() > self.deadline {
            self.fail("the driver does not return: the controller hangs".into());
        }
        let Some((response, data)) = self.access(address, write.map(|value| (value, 15))) else {
            return 0;
        };
        if response != Response::Okay {
            self.fail(format!("the driver's access to {address:#010x} is answered with an error"));
        }
        match (address.wrapping_sub(self.hw.base() as u32), write) {
            (COMMAND, Some(_)) => self.last_operation[0] = self.now(),
            (STATUS, None) => self.last_operation[1] = self.now(),
            _ => {}
        }
        data
    }

    /// A read, or a write with these strobes. None after a failure, or after the reset that was planned.
    pub fn access(&mut self, address: u32, write: Option<(u32, u8)>) -> Option<(Response, u32)> {
        if self.failure.is_some() || self.reset_at.is_some_and(|at| self.now() > at) {
            return None;
        }
        let access = Access { address, write: write.map(|(data, strobes)| (data.into(), strobes)) };
        self.master.start(&Burst::single(access, self.hw.bus(), 4, &mut self.random));
        let (began, mut answer) = (self.now(), None);
        while !self.master.is_idle() && self.failure.is_none() {
            if self.reset_at == Some(self.now()) {
                self.reset();
                return None;
            } else if self.now() > began + ACCESS_CLOCKS {
                self.fail(format!("an access to {address:#010x} gets no answer"));
            }
            answer = answer.or(self.clock([0; 4]));
        }
        answer
    }

    fn order_at(&mut self, order: Order, page: usize, column: usize, value: u64) -> u64 {
        self.clock([order as u64 + 1, page as u64, column as u64, value]);
        self.output("order_answer")
    }

    fn clock(&mut self, order: [u64; 4]) -> Option<(Response, u32)> {
        if self.failure.is_some() {
            return None;
        }
        self.play(false, order);
        let events = self.master.observe(&self.frames).map_err(|cause| self.fail(cause)).ok()?;
        if self.frames.output(0, self.rule_is_broken)[0] == 1 {
            self.fail("the chip's rules are broken".into());
            let eight = |at| {
                self.play(false, [Order::Violation as u64 + 1, 0, 0, at]);
                self.output("order_answer").to_be_bytes()
            };
            let text: String =
                (0..12).rev().flat_map(eight).filter(|&byte| byte != 0).map(char::from).collect();
            self.failure.as_mut()?.details[0] += &format!(": {text}");
        }
        events.into_iter().flatten().next().map(|event| match event {
            Event::Read(response, data) => (response, data as u32),
            Event::Written(response) => (response, 0),
        })
    }

    fn play(&mut self, is_reset: bool, order: [u64; 4]) {
        self.frames.clear();
        let mut frame = self.frames.push();
        frame.set(self.reset, is_reset != self.hw.reset().is_low());
        self.order.into_iter().zip(order).for_each(|(slot, value)| frame.set(slot, value));
        self.master.drive(&mut frame, &mut self.random);
        if let Err(halt) = self.instance.play(&mut [&mut self.frames]) {
            self.failure.get_or_insert(halt);
        }
    }
}
