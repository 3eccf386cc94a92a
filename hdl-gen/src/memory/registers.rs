//! The registers, built from their table.

use super::nets::{DECERR, Plan};
use super::part::Part;
use crate::interface::{Kind, REGISTERS, Register};
use crate::ir::{Bit, Bus, Op};

pub(super) fn build<'a>(plan: &'a Plan, fingerprint: &str) -> Part<'a> {
    let mut p = Part::new(plan, "registers", "the settings, the counters and the interrupt");
    let stores = writes(&mut p);
    let raised = p.signal("raised", "the next edge sets bit 0 of INTERRUPTS anew", 1).bit(0);
    let mut values = Vec::new();
    for register in REGISTERS {
        p.section(format!("0x{:02X} {}. {}", register.offset, register.name, register.meaning));
        let name = register.name.to_lowercase();
        let is_addressed = addressed(&mut p, "csr_write_address", register);
        let is_written = p.when(&format!("{name}_stores"), "", stores & is_addressed);
        let (value, is_full) = match register.kind {
            Kind::Identity => {
                let id = u64::from_str_radix(&fingerprint[..8], 16).expect("a fingerprint is hex");
                (Bus::constant(id, 32), Bit::ZERO)
            }
            Kind::Setting => (setting(&mut p, register, &name, is_written), Bit::ZERO),
            Kind::Counter => counter(&mut p, &name, is_written),
            Kind::Status => (error_address(&mut p, raised), Bit::ZERO),
            Kind::Flags => (interrupts(&mut p, is_written, raised), Bit::ZERO),
            Kind::Command => (Bus::default(), Bit::ZERO),
        };
        values.push((value, is_full));
    }
    let [flags, enabled] = ["INTERRUPTS", "INTERRUPT_ENABLE"].map(|name| {
        &values[REGISTERS.iter().position(|register| register.name == name).expect("it is there")].0
    });
    p.offer("irq", flags.bit(0) & enabled.bit(0) | flags.bit(1) & enabled.bit(1));
    reads(&mut p, &values);
    p
}

fn addressed(p: &mut Part, net: &str, register: &Register) -> Bit {
    let address = p.take(net);
    p.same(&address, &Bus::constant((register.offset / 4).into(), address.width()))
}

/// Whether an address is that of no register. They have no gaps.
fn is_unknown(p: &mut Part, net: &str) -> Bit {
    let (address, count) = (p.take(net), p.constant(REGISTERS.len() as i64));
    let address = p.number(address);
    let is_known = p.less(address, count);
    !p.bit(is_known)
}

/// Gives the pulse at which a register takes a write.
fn writes(p: &mut Part) -> Bit {
    p.section("A write takes one clock, but one to CLEAR waits for the updater");
    let plan = p.plan;
    let ([valid, cleared], data) =
        (p.take_bits(["csr_write_valid", "clear_done"]), p.take("csr_write_data"));
    let command = REGISTERS.iter().find(|register| register.kind == Kind::Command);
    let is_clear = addressed(p, "csr_write_address", command.expect("CLEAR is one"));
    let strobes = p.take("csr_write_strobes");
    let (has_strobes, lacks_one) = (p.any_set(&strobes), p.any_set(&strobes.inverted()));
    let is_clear = p.when("is_clear", "", is_clear & !lacks_one);
    let stores = p.flag("stores", "the next edge stores the write", false);
    p.next(stores, valid & !is_clear & !stores);
    p.pulse("clear_valid", valid & is_clear & !cleared);
    let (is_outside, outside) = (p.is_outside(&data), p.own("clear_outside").bit(0));
    p.next(outside, is_outside);
    p.offer("clear_word", data.slice(plan.byte_bits(), plan.word_bits));
    p.offer("csr_write_done", stores | cleared);
    let is_unknown = is_unknown(p, "csr_write_address");
    let response =
        p.gated(is_unknown & has_strobes | is_clear & outside, &Bus::constant(DECERR, 2));
    p.offer("csr_write_response", response);
    p.when("takes", "a write with no strobes does nothing", stores & has_strobes)
}

fn setting(p: &mut Part, register: &Register, name: &str, is_written: Bit) -> Bus {
    let is_net = |p: &Part, name: &str| p.plan.nets.iter().any(|net| net.name == name);
    let value = if is_net(p, name) { p.own(name) } else { p.signal(name, "", register.width()) };
    let (data, strobes) = (p.take("csr_write_data"), p.take("csr_write_strobes"));
    p.reset_to(&value, register.reset.into());
    let [written, taken] = ["written", "taken"].map(|event| format!("{name}_{event}"));
    if is_net(p, &written) {
        p.offer(&written, is_written);
    }
    let is_taken = if is_net(p, &taken) { p.take(&taken).bit(0) } else { Bit::ZERO };
    for low in (0..value.width()).step_by(8) {
        let (byte, width) =
            (p.bit(is_written & strobes.bit(low / 8)), (value.width() - low).min(8));
        p.set(byte, value.slice(low, width), data.slice(low, width));
        if is_taken != Bit::ZERO {
            p.set(is_taken & !byte, value.slice(low, width), Bus::constant(0, width));
        }
    }
    value
}

/// Gives the count, and the flag that it has passed its top.
fn counter(p: &mut Part, name: &str, is_written: Bit) -> (Bus, Bit) {
    let count = p.signal(name, "its top bit stays set, and makes it read as all ones", 33);
    let (event, is_full) = (p.take(&format!("count_{name}")).bit(0), count.bit(32));
    let number = p.number(&count);
    let more = p.plus(number, 1);
    p.reset_to(&count, 0);
    p.set(event & !is_full, &count, more);
    p.set(is_written, &count, Bus::constant(0, 33));
    (count.low(32), is_full)
}

fn error_address(p: &mut Part, raised: Bit) -> Bus {
    let found = p.take("found_word");
    let word = p.signal("error_word", "", found.width());
    p.reset_to(&word, 0);
    p.set(raised, &word, found);
    word.padded(word.width() + p.plan.byte_bits())
}

fn interrupts(p: &mut Part, is_written: Bit, raised: Bit) -> Bus {
    let (flags, data) = (p.signal("interrupts", "", 2), p.take("csr_write_data"));
    let [strobe, lost, corrected] =
        p.take_bits(["csr_write_strobes", "count_uncorrectable", "count_corrected"]);
    let kept = [0, 1].map(|at| p.bit(flags.bit(at) & !(is_written & strobe & data.bit(at))));
    p.reset_to(&flags, 0);
    p.next(flags.bit(0), lost | kept[0]);
    p.next(flags.bit(1), corrected | kept[1]);
    p.drive(raised, lost & !kept[0]);
    flags
}

/// `values` has that of each register, and the flag that it reads as all ones.
fn reads(p: &mut Part, values: &[(Bus, Bit)]) {
    p.section("A read takes two clocks: one to decode its address, and one to select");
    let [valid, answer_ready] = p.take_bits(["csr_read_valid", "csr_answer_ready"]);
    let (answers, selects) = (p.own_flag("csr_answer_valid", false), p.flag("selects", "", false));
    let (mut data, mut fills) = (Bus::constant(0, 32), Vec::new());
    for (register, (value, is_full)) in
        REGISTERS.iter().zip(values).filter(|(_, (value, _))| value.width() > 0)
    {
        let is_read = p.signal(&format!("reads_{}", register.name.to_lowercase()), "", 1).bit(0);
        let is_addressed = addressed(p, "csr_read_address", register);
        p.next(is_read, is_addressed);
        let own = p.gated(is_read, &value.widened(32));
        data = if fills.is_empty() { own } else { p.bitwise(Op::Or, &data, &own) };
        fills.push(p.bit(is_read & *is_full));
    }
    let is_full = p.gate_tree(Op::Or, fills);
    let is_full = p.when("reads_full", "the counter that is read has passed its top", is_full);
    let data = p.choose(is_full, &Bus::filled(Bit::ONE, 32), &data);
    let (reads_nothing, is_unknown) =
        (p.signal("reads_nothing", "", 1), is_unknown(p, "csr_read_address"));
    p.next(&reads_nothing, is_unknown);
    let response = p.gated(reads_nothing, &Bus::constant(DECERR, 2));
    p.offer("csr_read_ready", !selects & !answers);
    p.next(selects, valid & !selects & !answers);
    p.next(answers, selects | answers & !answer_ready);
    for (net, value) in [("csr_answer_data", data), ("csr_answer_response", response)] {
        let register = p.own(net);
        p.set(selects, register, value);
    }
}
