//! From a bus to plain reads, answers and writes. The data and the registers each have one.

use super::nets::Plan;
use super::part::Part;
use crate::ir::{Bit, Bus};
use crate::options::BusKind;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Host,
    Registers,
}

struct Adapter<'a> {
    p: Part<'a>,
    side: Side,
    /// What the names of the bus's ports start with.
    bus: &'static str,
}

pub(super) fn build<'a>(plan: &'a Plan, side: Side) -> Part<'a> {
    let kind = plan.context.hw.bus();
    let (protocol, data_bus) = match kind {
        BusKind::Axi4Lite => ("an AXI4-Lite", "s_axil"),
        BusKind::Wishbone => ("a Wishbone B4 classic", "s_wb"),
    };
    let (label, what, bus) = match side {
        Side::Host => ("host_port", "data", data_bus),
        Side::Registers => ("csr_port", "registers", "s_csr"),
    };
    let p = Part::new(plan, label, &format!("{protocol} slave for the {what}"));
    let mut adapter = Adapter { p, side, bus };
    match kind {
        BusKind::Axi4Lite => {
            adapter.axi_reads();
            adapter.axi_writes();
        }
        BusKind::Wishbone => adapter.wishbone(),
    }
    adapter.p
}

impl Adapter<'_> {
    fn axi_reads(&mut self) {
        self.p.section("A read that cannot go on at once is parked, so that arready is a register");
        let (arvalid, address) = (self.pin("arvalid").bit(0), self.pin("araddr"));
        let (offered, read_ready) = (self.in_beats(&address), self.take("read_ready").bit(0));
        let arready = self.p.own_flag(&self.pin_name("arready"), true);
        let parked = self.p.signal("parked", "", offered.width());
        let oldest = self.p.choose(arready, &offered, &parked);
        let (valid, target) = (self.p.bit(arvalid | !arready), self.address_nets("read"));
        self.p.offer(&self.net("read_valid"), valid);
        let oldest = self.p.wire("oldest", "", oldest);
        split(&oldest, target).for_each(|(net, wires)| self.p.drive(net, wires));
        self.p.set(arready, parked, offered);
        self.p.next(arready, read_ready | !valid);
        for (pin, net) in
            [("rvalid", "answer_valid"), ("rdata", "answer_data"), ("rresp", "answer_response")]
        {
            let wires = self.take(net);
            self.p.offer(&self.pin_name(pin), wires);
        }
        let rready = self.pin("rready");
        self.p.offer(&self.net("answer_ready"), rready);
    }

    fn axi_writes(&mut self) {
        self.p.section("The address and the data of a write are each held until it is done");
        let [awvalid, wvalid, bready] =
            ["awvalid", "wvalid", "bready"].map(|pin| self.pin(pin).bit(0));
        let [awready, wready, bvalid] = [("awready", true), ("wready", true), ("bvalid", false)]
            .map(|(pin, at_reset)| self.p.own_flag(&self.pin_name(pin), at_reset));
        let (done, response) = (self.take("write_done").bit(0), self.take("write_response"));
        self.p.offer(&self.net("write_valid"), !awready & !wready & !bvalid);
        self.p.next(awready, done | awready & !awvalid);
        self.p.next(wready, done | wready & !wvalid);
        self.p.next(bvalid, done | bvalid & !bready);
        self.hold_write([(awready, "awaddr"), (wready, "wdata"), (wready, "wstrb")]);
        let bresp = self.p.own(&self.pin_name("bresp"));
        self.p.reset_to(&bresp, 0);
        self.p.set(done, bresp, response);
    }

    fn wishbone(&mut self) {
        self.p.section(
            "One request at a time. One that the master gives up is carried out, but not answered",
        );
        let [cyc, stb, we] = ["cyc", "stb", "we"].map(|pin| self.pin(pin).bit(0));
        let [read_ready, answer_valid, done] =
            ["read_ready", "answer_valid", "write_done"].map(|net| self.take(net).bit(0));
        let [read_failed, write_failed] =
            ["answer_response", "write_response"].map(|net| self.take(net).bit(1));
        let (address, answer) = (self.pin("adr"), self.take("answer_data"));
        let (offered, target) = (self.in_beats(&address), self.address_nets("read"));
        let write_valid = self.p.own_flag(&self.net("write_valid"), false);
        let (read_valid, answer_ready) = (self.net("read_valid"), self.net("answer_ready"));
        let [dat_r, ack, err] = ["dat_r", "ack", "err"].map(|pin| self.pin_name(pin));

        let p = &mut self.p;
        let busy = p.flag("busy", "a request is under way", false);
        let dropped = p.flag("dropped", "the master gave it up", false);
        let written = p.later("written", "the write is done", 1, done);
        let refused = p.later("refused", "it failed", 1, done & write_failed);
        let asked = p.when("asked", "", cyc & stb);
        let ends = p.when("ends", "", answer_valid | written);
        let failed = p.when("failed", "", answer_valid & read_failed | refused);
        p.offer(&read_valid, asked & !busy & !we);
        split(&offered, target).for_each(|(net, wires)| p.drive(net, wires));
        p.offer(&answer_ready, Bit::ONE);
        let data = p.gated(answer_valid, &answer);
        p.offer(&dat_r, data);
        p.offer(&ack, asked & !dropped & ends & !failed);
        p.offer(&err, asked & !dropped & failed);
        p.next(busy, busy & !ends | !busy & asked & (we | read_ready));
        p.next(dropped, busy & !ends & (dropped | !asked));
        p.next(write_valid, write_valid & !done | !busy & asked & we);
        self.hold_write([(!busy, "adr"), (!busy, "dat_w"), (!busy, "sel")]);
    }

    /// Loads the address, the data and the strobes of a write, each from its pin.
    fn hold_write(&mut self, [address, data, strobes]: [(Bit, &str); 3]) {
        let pins = self.pin(address.1);
        let (offered, target) = (self.in_beats(&pins), self.address_nets("write"));
        split(&offered, target).for_each(|(net, wires)| self.p.set(address.0, net, wires));
        for ((when, pin), net) in [(data, "write_data"), (strobes, "write_strobes")] {
            let (wires, register) = (self.pin(pin), self.p.own(&self.net(net)));
            self.p.set(when, register, wires);
        }
    }

    /// An address in beats. That of the data has a flag above it: it is past the end.
    fn in_beats(&mut self, address: &Bus) -> Bus {
        let plan = self.p.plan;
        match self.side {
            Side::Registers => address.top(address.width() - 2),
            Side::Host => {
                let beat =
                    address.slice(plan.bus_bytes.ilog2() as usize, plan.word_bits + plan.beat_bits);
                Bus::join([&self.p.is_outside(address).into(), &beat])
            }
        }
    }

    /// The nets that take such an address, the lowest first.
    fn address_nets(&mut self, access: &str) -> Vec<Bus> {
        let nets = &["address", "outside"][..if self.side == Side::Host { 2 } else { 1 }];
        nets.iter().map(|net| self.p.own(&self.net(&format!("{access}_{net}")))).collect()
    }

    fn net(&self, name: &str) -> String {
        format!("{}_{name}", if self.side == Side::Host { "host" } else { "csr" })
    }

    fn take(&mut self, name: &str) -> Bus {
        self.p.take(&self.net(name))
    }

    fn pin_name(&self, name: &str) -> String {
        format!("{}_{name}", self.bus)
    }

    fn pin(&mut self, name: &str) -> Bus {
        self.p.take(&self.pin_name(name))
    }
}

/// Each net with its share of `wires`, from the lowest up.
fn split(wires: &Bus, nets: Vec<Bus>) -> impl Iterator<Item = (Bus, Bus)> {
    nets.into_iter().scan(0, move |low, net| {
        let share = wires.slice(*low, net.width());
        *low += net.width();
        Some((net, share))
    })
}
