//! What a board does with a NAND chip: it reads the ID and the parameter page, and then every page.

use lmecc_hdl::{
    BusKind, Design, NandOperation as Operation, nand_mask, nand_register_offset as offset, render,
};
use lmecc_model::page::PageFormat;
use lmecc_model::{Result, refuse};
use serde_json::{Value, json};

use crate::BENCH;
use crate::constraints::{CHIP_PINS, Constraints, Signal};
use crate::script::Op::{Add, And, Get, Put, Rotate, Say, Show, Subtract, Xor};
use crate::script::Script;

/// Half a cycle on the pins. Mode 0 needs 50 ns, and the rest is for loose wires.
const HALF_CYCLE_NS: f64 = 80.0;
/// Counts stop just below this.
const BILLION: u32 = 1_000_000_000;
/// Each is printed at the end, under its name.
const COUNTS: [&str; 6] = ["marked", "pages", "erased", "corrected", "most", "uncorrectable"];
/// Four letters each, of the maker and the model.
const NAME: [&str; 8] = ["n0", "n1", "n2", "n3", "n4", "n5", "n6", "n7"];

/// Names and text.
type Texts = Vec<(String, String)>;

struct Survey {
    fingerprint: String,
    data_bytes: u32,
    spare_bytes: u32,
    sectors: u32,
    /// Where the controller has it.
    buffer: u32,
    clock_mhz: f64,
}

/// `selftest.v`, and then its bench and the chip; none if the design has no controller. `values` are those of any self-test.
pub(super) fn files(
    design: &Design,
    constraints: &Constraints,
    mut values: Value,
) -> Result<Option<(Texts, Texts)>> {
    let (Some(plan), Some(chip)) = (design.nand_controller(), design.chip_model()) else {
        return Ok(None);
    };
    let wanted = CHIP_PINS.map(|name| (name, Signal::Chip(name)));
    let mut connections = Vec::new();
    for (name, signal) in
        [("clk", Signal::Clock), ("uart_tx", Signal::UartTx)].into_iter().chain(wanted)
    {
        let Some(port) = constraints.port_of(signal) else {
            refuse!(
                "{}: no pin is named {name}, which the survey of a chip needs; name it in a file for --constraints, or use \
                 the pins of --board icebreaker or ulx3s",
                constraints.origin()
            );
        };
        connections.push(format!(".{port}({name})"));
    }
    let (page, hw) = (&plan.page, &design.options().hw);
    let survey = Survey {
        fingerprint: design.page().map(PageFormat::fingerprint).unwrap_or_default(),
        data_bytes: page.data_bytes as u32,
        spare_bytes: page.spare_bytes as u32,
        sectors: page.sectors() as u32,
        buffer: plan.buffer_offset() as u32,
        clock_mhz: constraints.clock_mhz(),
    };
    let name = format!("{}_nand_chip", hw.name());
    values["survey"] = json!({
        "script": survey.script().listing(), "chip": name, "connections": connections,
        "base": format!("{:08x}", hw.base()), "offset_bits": plan.window_bytes().ilog2(),
        "is_wishbone": hw.bus() == BusKind::Wishbone,
        "reset": hw.reset().port(), "reset_is_low": hw.reset().is_low(),
        "page_clocks": (4 + constraints.clock_mhz() as usize / 4) * page.raw_bytes() + 20_000,
    });
    let test = render(include_str!("../templates/survey.v.tera"), &values);
    let bench = render(include_str!("../templates/survey_bench.v.tera"), &values);
    Ok(Some((vec![("selftest.v".into(), test)], vec![(BENCH.into(), bench), (name + ".v", chip)])))
}

impl Survey {
    fn script(&self) -> Script {
        let mut script = Script::default();
        let s = &mut script;
        s.label("begin").op(Show, 0).say(&format!("lmecc {}\r\n", self.fingerprint));
        self.identify(s);
        self.read_parameters(s);
        self.scan(s);
        s.load("uncorrectable").unless_zero("fail").say(" PASS\r\n").op(Show, 1).jump("begin");
        s.label("fail").say(" FAIL\r\n").op(Show, 2).jump("begin");
        self.add_routines(s);
        script
    }

    fn identify(&self, s: &mut Script) {
        let clocks = ((HALF_CYCLE_NS * self.clock_mhz / 1e3).ceil() as u32).min(16);
        let halves = ["WE_LOW", "WE_HIGH", "RE_LOW", "RE_HIGH"];
        s.load(halves.map(|it| shifted("TIMING", it, clocks - 1)).iter().sum::<u32>());
        put(s, "TIMING").call("run", Operation::Wait as u32);
        send(s, 0xFF, None);
        s.call("run", Operation::Wait as u32);
        send(s, 0x90, Some(0));
        s.say("id=").load(5).store("page").label("next id byte").call("take", 1);
        s.call("hex", "word").call("hex", "number");
        s.add_to("page", u32::MAX).unless_zero("next id byte");
        send(s, 0x90, Some(0x20));
        s.call("take", 4).load("word").op(Xor, u32::from_le_bytes(*b"ONFI")).if_zero("is onfi");
        s.say("\r\nno ONFI chip answers").jump("fail").label("is onfi");
    }

    /// The places of the fields are those of ONFI's parameter page, which comes in three copies or more.
    fn read_parameters(&self, s: &mut Script) {
        send(s, 0xEC, Some(0));
        s.call("run", Operation::Wait as u32).load(3).store("page");
        s.label("next copy").load(0x4F4E_0000).store("crc").call("take", 32);
        for letters in NAME {
            s.call("take", 4).load("word").store(letters);
        }
        let mut read = 64;
        for (end, mask, variable) in [
            (84, u32::MAX, "data"),
            (86, 0xFFFF_0000, "spare"),
            (96, u32::MAX, "block_pages"),
            (100, u32::MAX, "blocks"),
            (102, 0x0300_0000, "row_cycles"),
        ] {
            s.call("take", end - read).load("word").field(mask).store(variable);
            read = end;
        }
        s.call("take", 254 - read).load("crc").store("expected").call("take", 2);
        s.load("word").op(And, 0xFFFF_0000).op(Xor, "expected").if_zero("has parameters");
        s.add_to("page", u32::MAX).unless_zero("next copy");
        s.say("\r\nno copy of the parameter page has the right CRC").jump("fail");

        s.label("has parameters").call("run", Operation::Release as u32).say(" ");
        for letters in NAME {
            s.op(Say, letters);
        }
        s.say(" page=").call("decimal", "data").say("+").call("decimal", "spare");
        s.say(" block-pages=").call("decimal", "block_pages");
        s.say(" blocks=").call("decimal", "blocks").say("\r\n");
        s.load("data").op(Xor, self.data_bytes).unless_zero("misfit");
        s.load("spare").op(Xor, self.spare_bytes).if_zero("fits");
        s.label("misfit").say(&format!("built for {}+{}", self.data_bytes, self.spare_bytes));
        s.jump("fail").label("fits").load("row_cycles");
        let left_by = nand_mask("CONTROL", "ROW_CYCLES").trailing_zeros();
        put(s.op(Rotate, 32 - left_by), "CONTROL");
    }

    fn scan(&self, s: &mut Script) {
        // A block's rows are a power of two, even if its pages are not.
        s.load(1).store("block_rows").label("widen").if_below("block_pages", "double");
        s.jump("is wide").label("double").add_to("block_rows", "block_rows").jump("widen");
        s.label("is wide").load(0);
        for variable in COUNTS.into_iter().chain(["block", "first_row"]) {
            s.store(variable);
        }
        s.load(self.data_bytes + shifted("COLUMNS", "LAST", self.data_bytes + 1));
        put(s, "COLUMNS");

        s.label("next block").load("block_pages").op(Subtract, 1).store("page");
        s.call("check marker", 0).call("check marker", 1).call("check marker", "page");
        s.load(0).store("page").label("next page").load("page").op(Add, "first_row");
        let last_sector = shifted("COMMAND", "LAST", self.sectors - 1);
        put(s, "ROW").call("run", Operation::Read as u32 | last_sector);
        s.load(offset("SECTOR")).store("sector").label("next sector");
        count_sector(s);
        let end = offset("SECTOR") + 4 * self.sectors;
        s.add_to("sector", 4).if_below(end, "next sector").add_to("pages", 1);
        s.load("status").op(And, nand_mask("STATUS", "ERASED")).if_zero("is written");
        s.add_to("erased", 1).label("is written");
        s.add_to("page", 1).if_below("block_pages", "next page").jump("block done");
        s.label("is marked").add_to("marked", 1).say("marked block=").call("decimal", "block");
        s.say("\r\n").label("block done").add_to("first_row", "block_rows");
        s.add_to("block", 1).if_below("blocks", "next block").say("done");
        for count in COUNTS {
            s.say(&format!(" {count}=")).call("decimal", count);
        }
    }

    fn add_routines(&self, s: &mut Script) {
        let of_status = |field| nand_mask("STATUS", field);
        s.routine("run", |s| {
            put(s, "COMMAND").label("poll").op(Get, offset("STATUS"));
            s.store("status").op(And, of_status("BUSY")).unless_zero("poll").load("status");
            s.op(And, of_status("OK") | of_status("UNCORRECTABLE")).unless_zero("ran");
            s.load("status").op(And, of_status("TIMEOUT")).if_zero("is absent");
            s.say("the chip stays busy").jump("fail");
            s.label("is absent").say("the chip does not answer").jump("fail").label("ran")
        });
        // Shifts so many bytes into the top of `word`, and through the CRC in the top of `crc`.
        s.routine("take", |s| {
            s.store("bytes").label("next byte").call("run", Operation::Receive as u32);
            s.load("status").field(of_status("BYTE")).store("byte");
            s.load("word").op(And, !0xFF).op(Xor, "byte").op(Rotate, 8).store("word");
            s.op(And, 0xFF00_0000).op(Xor, "crc").store("crc").load(8).store("left");
            s.label("next bit").load("crc").if_below(0, "carries").add_to("crc", "crc");
            s.jump("bit done").label("carries").op(Add, "crc").op(Xor, 0x8005_0000).store("crc");
            s.label("bit done").add_to("left", u32::MAX).unless_zero("next bit");
            s.add_to("bytes", u32::MAX).unless_zero("next byte")
        });
        s.routine("check marker", |s| {
            put(s.op(Add, "first_row"), "ROW").call("run", Operation::ReadRaw as u32);
            s.op(Get, self.buffer + self.data_bytes);
            s.op(And, 0xFFFF).op(Xor, 0xFFFF).unless_zero("is marked")
        });
        // Says the top four bits, and leaves the others on top of `number`.
        s.routine("hex", |s| {
            s.op(Rotate, 28).store("number").op(And, 15).store("digit").if_below(10, "is decimal");
            s.add_to("digit", u32::from(b'a' - b'0') - 10);
            s.label("is decimal").add_to("digit", u32::from(b'0')).op(Say, "digit")
        });
        s.routine("decimal", |s| {
            s.store("number").load(9).store("left").load(0).store("digits");
            s.label("next digit").load(u32::from(b'0')).store("digit");
            s.label("count").load("number").if_below(BILLION / 10, "has digit").store("number");
            s.add_to("digit", 1).store("digits").jump("count");
            s.label("has digit").add_to("left", u32::MAX).if_zero("say digit");
            s.load("digits").if_zero("times ten").label("say digit").op(Say, "digit");
            s.label("times ten").load("number").op(Rotate, 30).op(Add, "number").store("number");
            s.add_to("number", "number").load("left").unless_zero("next digit")
        });
    }
}

fn count_sector(s: &mut Script) {
    let mask = |field| nand_mask("SECTOR", field);
    s.op(Get, "sector").op(And, mask("UNCORRECTABLE")).if_zero("is good");
    s.add_to("uncorrectable", 1).say("uncorrectable block=").call("decimal", "block");
    s.say(" page=").call("decimal", "page").say("\r\n").jump("counted");
    s.label("is good").op(Get, "sector").field(mask("ERRORS")).store("errors");
    s.add_to("corrected", "errors").if_below(BILLION, "is small");
    s.load(BILLION - 1).store("corrected").label("is small");
    s.load("errors").if_below("most", "counted").load("errors").store("most").label("counted");
}

fn put<'s>(s: &'s mut Script, register: &str) -> &'s mut Script {
    s.op(Put, offset(register))
}

fn shifted(register: &str, field: &str, value: u32) -> u32 {
    value << nand_mask(register, field).trailing_zeros()
}

/// Single cycles. None of them can begin a program or an erase.
fn send(s: &mut Script, command: u32, address: Option<u32>) {
    for (operation, byte) in
        [(Operation::SendCommand, Some(command)), (Operation::SendAddress, address)]
    {
        if let Some(byte) = byte {
            s.call("run", operation as u32 | shifted("COMMAND", "BYTE", byte));
        }
    }
}
