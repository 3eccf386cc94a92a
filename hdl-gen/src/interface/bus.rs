//! The ports of a slave on a processor's bus.

use super::core::{Direction, Port};
use crate::options::BusKind;

/// Each pin's name under each prefix, so that a port's name can stay a constant.
macro_rules! pins {
    ($data:literal: $($direction:ident $name:literal $width:expr, $meaning:literal;)+) => {
        vec![$(([concat!($data, $name), concat!("s_csr_", $name)], Direction::$direction, $width, $meaning)),+]
    };
}

/// The ports of one bus: that of the registers, or that of the data.
pub(super) fn bus_ports(
    kind: BusKind,
    of_registers: bool,
    address: u32,
    bytes: u32,
    id: u32,
) -> Vec<Port> {
    let mut pins = match kind {
        BusKind::Axi4Lite => pins! { "s_axil_":
            Input "awaddr" address, "the address of a write, in bytes";
            Input "awprot" 3, "not used";
            Input "awvalid" 1, "that address is on offer";
            Output "awready" 1, "the next edge takes it";
            Input "wdata" 8 * bytes, "the lowest address in the low bits";
            Input "wstrb" bytes, "the bytes to write";
            Input "wvalid" 1, "that data is on offer";
            Output "wready" 1, "the next edge takes it";
            Output "bresp" 2, "0 done; 2 the word is uncorrectable, or was not stored; 3 no such address";
            Output "bvalid" 1, "that answer is on offer";
            Input "bready" 1, "the next edge takes it";
            Input "araddr" address, "the address of a read, in bytes";
            Input "arprot" 3, "not used";
            Input "arvalid" 1, "that address is on offer";
            Output "arready" 1, "the next edge takes it";
            Output "rdata" 8 * bytes, "the lowest address in the low bits";
            Output "rresp" 2, "as bresp";
            Output "rvalid" 1, "that answer is on offer";
            Input "rready" 1, "the next edge takes it";
        },
        BusKind::Axi4 => pins! { "s_axi_":
            Input "awid" id, "names a write burst";
            Input "awaddr" address, "the address of its first beat, in bytes";
            Input "awlen" 8, "its beats, less one";
            Input "awsize" 3, "2 to this power is the bytes of a beat";
            Input "awburst" 2, "0 FIXED; 1 INCR; 2 WRAP";
            Input "awlock" 1, "not used, so no access is exclusive";
            Input "awcache" 4, "not used";
            Input "awprot" 3, "not used";
            Input "awvalid" 1, "that burst is on offer";
            Output "awready" 1, "the next edge takes it";
            Input "wdata" 8 * bytes, "the lowest address in the low bits";
            Input "wstrb" bytes, "the bytes to write";
            Input "wlast" 1, "not used, since awlen counts the beats";
            Input "wvalid" 1, "that beat is on offer";
            Output "wready" 1, "the next edge takes it";
            Output "bid" id, "the burst that is answered";
            Output "bresp" 2, "0 done; 2 a word is uncorrectable, or was not stored; 3 no such address";
            Output "bvalid" 1, "that answer is on offer";
            Input "bready" 1, "the next edge takes it";
            Input "arid" id, "names a read burst";
            Input "araddr" address, "as awaddr";
            Input "arlen" 8, "as awlen";
            Input "arsize" 3, "as awsize";
            Input "arburst" 2, "as awburst";
            Input "arlock" 1, "not used";
            Input "arcache" 4, "not used";
            Input "arprot" 3, "not used";
            Input "arvalid" 1, "that burst is on offer";
            Output "arready" 1, "the next edge takes it";
            Output "rid" id, "the burst that is answered; they come in order";
            Output "rdata" 8 * bytes, "the lowest address in the low bits";
            Output "rresp" 2, "as bresp, for this beat";
            Output "rlast" 1, "it is the last of its burst";
            Output "rvalid" 1, "that beat is on offer";
            Input "rready" 1, "the next edge takes it";
        },
        BusKind::AhbLite => pins! { "s_ahb_":
            Input "hsel" 1, "the transfer is for this port";
            Input "haddr" address, "its address, in bytes";
            Input "htrans" 2, "0 IDLE; 1 BUSY; 2 NONSEQ; 3 SEQ";
            Input "hwrite" 1, "it is a write";
            Input "hsize" 3, "2 to this power is its bytes";
            Input "hburst" 3, "the kind of burst; the registers take each beat by itself";
            Input "hprot" 4, "not used";
            Input "hready" 1, "the bus's HREADY; with no other slave, tie it to hreadyout or to 1";
            Input "hwdata" 8 * bytes, "the lowest address in the low bits";
            Output "hrdata" 8 * bytes, "the same, for a read";
            Output "hreadyout" 1, "the transfer ends at the next edge";
            Output "hresp" 1, "the word is uncorrectable or was not stored, or there is no such address";
        },
        BusKind::Wishbone | BusKind::WishboneBurst => pins! { "s_wb_":
            Input "cyc" 1, "a bus cycle is under way";
            Input "stb" 1, "a request is on offer";
            Input "we" 1, "it is a write";
            Input "adr" address, "its address, in bytes";
            Input "sel" bytes, "the bytes to write";
            Input "dat_w" 8 * bytes, "the lowest address in the low bits";
            Output "dat_r" 8 * bytes, "the same, for a read";
            Output "ack" 1, "the request is done";
            Output "err" 1, "the word is uncorrectable or was not stored, or there is no such address";
        },
    };
    if kind == BusKind::WishboneBurst {
        pins.extend(pins! { "s_wb_":
            Input "cti" 3, "2: another beat of an incrementing burst follows; anything else ends the burst";
            Input "bte" 2, "0 linear; 1, 2 or 3: it wraps at 4, 8 or 16 beats";
        });
    }
    let port = |(names, direction, width, meaning): ([&'static str; 2], _, _, &str)| Port {
        name: names[usize::from(of_registers)],
        direction,
        width,
        meaning: meaning.into(),
    };
    pins.into_iter().map(port).collect()
}
