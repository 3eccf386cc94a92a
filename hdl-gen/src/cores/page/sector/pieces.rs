//! How a word is cut into the pieces that move in one clock.
//!
//! Every piece holds the same number of bits, but for the last of the message and the last of the
//! check bits. A short piece sits at the top.

use lmecc_model::codes::bch::Bch;
use lmecc_model::page::PageFormat;
use lmecc_model::stream::Pieces;

use crate::circuits::bch::cells;
use crate::ir::{Bit, Builder, Bus, Value};
use crate::parts::{Chain, Flow, Gearbox};
use crate::rtl::Module;

#[derive(Clone, Copy)]
pub(super) struct Cuts<'a> {
    pub format: &'a PageFormat,
    pub code: &'a Bch,
    /// In a piece.
    pub bits: usize,
}

/// Where a piece stands in its word.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub is_check: Bit,
    pub ends_message: Bit,
    pub ends_word: Bit,
}

const PLACE_FIELDS: [(&str, &str); 3] = [
    ("is_check", "the piece is of the check cells"),
    ("ends_message", "it is the last before them"),
    ("ends_word", "it is the last of its word"),
];

impl Cuts<'_> {
    /// The cells in a piece of the message, and in one of the check cells, which are no fewer.
    pub fn lanes(self) -> [usize; 2] {
        [self.code.plan.label_bits(), self.code.plan.place_bits()].map(|width| self.bits / width)
    }

    pub fn message_pieces(self) -> usize {
        self.code.binary.message_bits.div_ceil(self.bits)
    }

    pub fn check_pieces(self) -> usize {
        self.code.binary.check_bits.div_ceil(self.bits)
    }

    pub fn pieces(self) -> usize {
        self.message_pieces() + self.check_pieces()
    }

    /// The bits that the last piece of the message lacks.
    pub fn gap(self) -> usize {
        self.message_pieces() * self.bits - self.code.binary.message_bits
    }

    /// The cells in the last piece of the message, and in the last of the word.
    pub fn last_lanes(self) -> [usize; 2] {
        let (message, [lanes, check_lanes]) = (self.code.message_cells(), self.lanes());
        [(message - 1) % lanes + 1, (self.format.code().n() - message - 1) % check_lanes + 1]
    }

    /// The pieces of a word on the cell side, where so many cells take `bits_of` bits. The last has any filling too.
    pub fn of_cells(self, bits_of: impl Fn(usize) -> usize) -> Pieces {
        let ([lanes, check_lanes], n) = (self.lanes(), self.format.code().n());
        let last = self.last_lanes()[1] + self.format.word_places() - n;
        let spans = [
            (self.code.message_cells(), lanes),
            ((self.check_pieces() - 1) * check_lanes, check_lanes),
            (last, last),
        ];
        Pieces::cutting(&spans.map(|(cells, size)| (bits_of(cells), bits_of(size))))
    }

    /// The blocks that change base side by side.
    pub fn blocks(self) -> usize {
        self.code.blocks.first().map_or(0, |block| {
            self.lanes()[0].div_ceil(block.checks.len()).min(self.code.blocks.len())
        })
    }

    /// The data bits that a piece of blocks holds, and its bits as labels.
    pub fn block_bits(self) -> [usize; 2] {
        let of_block = |block: &lmecc_model::codes::blocks::Run| {
            [block.data.len(), block.checks.len() * self.code.plan.label_bits()]
        };
        self.code
            .blocks
            .first()
            .map_or([self.bits; 2], |block| of_block(block).map(|bits| bits * self.blocks()))
    }

    pub fn of_data(self) -> Pieces {
        Pieces::cutting(&[(self.code.k, self.block_bits()[0])])
    }

    /// The pieces of data that a page takes with its CRC, and with the padding of its last word too.
    pub fn data_pieces(self) -> [usize; 2] {
        [8 * self.format.sealed_bytes(), self.format.words() * self.code.k]
            .map(|bits| self.of_data().needed_for(bits))
    }

    /// Data bits from the bits of a page, or back: the map of two levels inverts them or does not.
    pub fn mapped(self, bits: &Bus) -> Bus {
        if self.format.map()[0] == 1 { bits.inverted() } else { bits.clone() }
    }

    /// The place of a piece, from a counter that goes on at each `step`.
    pub fn follow(self, m: &mut Module, step: Bit) -> Place {
        let runs = [
            ("message", self.message_pieces() - 1),
            ("message_end", 1),
            ("checks", self.check_pieces() - 1),
            ("end", 1),
        ];
        let [_, ends_message, checks, ends_word] = m.phases("piece", runs, step);
        Place { is_check: m.condition("is_check", "", checks | ends_word), ends_message, ends_word }
    }

    /// The bits of a piece, with zeros for those that its word lacks.
    pub fn trimmed(self, c: &mut Builder, place: Place, bits: &Bus) -> Bus {
        let lacking = [self.gap(), self.check_pieces() * self.bits - self.code.binary.check_bits];
        let is_real = |at: usize| {
            !(place.ends_message & Bit::Const(at < lacking[0])
                | place.ends_word & Bit::Const(at < lacking[1]))
        };
        Bus((0..self.bits).map(|at| c.bit(is_real(at) & bits.bit(at))).collect())
    }

    /// Whether a lane holds a cell of the word.
    pub fn is_real(self, c: &mut Builder, place: Place, lane: usize) -> Bit {
        let [in_message, in_checks] = self.last_lanes().map(|lanes| Bit::Const(lane >= lanes));
        let is_spare = !place.is_check & Bit::Const(lane >= self.lanes()[0]);
        c.bit(!(is_spare | place.ends_message & in_message | place.ends_word & in_checks))
    }

    /// The bits that the cells of a piece are read as.
    pub fn labels(self, c: &mut Builder, place: Place, cells: &[Value]) -> Bus {
        let [message, checks] = [0, 1].map(|side| {
            let label =
                |&cell: &Value| cells::label_of(c, self.code, &self.code.kinds[2 * side], cell);
            Bus::join(&cells[..self.lanes()[side]].iter().map(label).collect::<Vec<_>>())
        });
        c.step("bits", "the bits of a piece, with zeros for those that its word lacks");
        let labels = c.partial("_part", |c| c.choose(place.is_check, &checks, &message));
        self.trimmed(c, place, &labels)
    }

    /// The inverse: a level for each lane.
    pub fn levels(self, c: &mut Builder, place: Place, bits: &Bus) -> Vec<Value> {
        let [message, mut levels] = [&self.code.kinds[0], &self.code.kinds[2]].map(|kind| {
            let level = |label: &Bus| cells::level_of(c, self.code, kind, label);
            bits.fields(kind.bits as usize).iter().map(level).collect::<Vec<_>>()
        });
        let is_check =
            c.step("level", "a cell of the message, or a check cell").number(place.is_check);
        levels
            .iter_mut()
            .zip(message)
            .for_each(|(level, of_message)| *level = c.mux(is_check, *level, of_message));
        levels
    }
}

impl Place {
    /// From whatever has the wires of each field.
    pub fn of(mut wires: impl FnMut(&'static str) -> Bus) -> Self {
        let [is_check, ends_message, ends_word] = PLACE_FIELDS.map(|(name, _)| wires(name).bit(0));
        Self { is_check, ends_message, ends_word }
    }

    /// As the inputs of a circuit.
    pub fn read(c: &mut Builder) -> Self {
        c.step("place", "where a piece stands in its word");
        let ports = ["in_is_check", "in_ends_message", "in_ends_word"];
        let [is_check, ends_message, ends_word] = ports.map(|port| c.input_bus(port, 1).bit(0));
        Self { is_check, ends_message, ends_word }
    }

    /// The name, the meaning and the wire of each field.
    pub fn fields(self) -> impl Iterator<Item = (&'static str, &'static str, Bit)> {
        let bits = [self.is_check, self.ends_message, self.ends_word];
        PLACE_FIELDS.into_iter().zip(bits).map(|((name, meaning), bit)| (name, meaning, bit))
    }
}

/// A gearbox that gives `width` bits, which may be more than its widest piece.
pub(super) fn regroup(chain: &mut Chain, gearbox: &Gearbox, width: usize) {
    chain.gearbox(gearbox);
    chain.rewire("the first bit on top", |data| data.padded(width));
}

/// A queue of at least `depth` beats, which evens out the pauses of a word. Gives its place among the parts.
pub(super) fn buffer(chain: &mut Chain, depth: usize) -> usize {
    if depth <= 2 {
        chain.skid("buffer")
    } else {
        chain.fifo("buffer", depth)
    }
    chain.timing.len() - 1
}

/// Cuts the message from pieces of one size into those of another.
pub(super) fn message_gearbox(cuts: Cuts, what: &'static str, [from, to]: [usize; 2]) -> Gearbox {
    let message_bits = cuts.code.binary.message_bits;
    let [from, to] = [from, to].map(|size| Pieces::cutting(&[(message_bits, size)]));
    Gearbox {
        label: "message",
        cuts: what,
        from,
        to,
        total: cuts.format.words() * message_bits,
        padding: Bit::ZERO.into(),
        flow: Flow::Lockstep,
    }
}
