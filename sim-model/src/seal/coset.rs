//! A BCH code whose check bits are stored with an offset.

use std::any::Any;

use crate::codes::bch::{Bch, Binary};
use crate::codes::{Description, Scheme, Shape};
use crate::guarantee::Guarantee;
use crate::{Code, Level};

/// It corrects and flags the very errors that its code does.
struct Coset {
    code: Code,
    /// As check bits are laid out: the highest power first, and zeros to fill the last byte.
    offset: Vec<u8>,
}

impl Code {
    /// The same BCH code with `offset` XORed into its check bits, of which it has at most 64.
    pub(super) fn coset(&self, offset: u64) -> Self {
        let check_bits = bch(self).binary.check_bits;
        let offset = (offset << (64 - check_bits)).to_be_bytes()[..check_bits.div_ceil(8)].into();
        self.with_scheme(Coset { code: self.clone(), offset })
    }
}

fn bch(code: &Code) -> &Bch {
    (code.scheme() as &dyn Any).downcast_ref().expect("only a BCH code has cosets")
}

impl Scheme for Coset {
    fn shape(&self) -> Shape {
        self.code.scheme().shape()
    }

    fn data_positions(&self) -> Option<Vec<usize>> {
        None
    }

    fn binary(&self) -> Option<&Binary> {
        self.code.scheme().binary()
    }

    fn encode(&self, data: &[Level], codeword: &mut [Level]) {
        bch(&self.code).encode_with(&self.offset, data, codeword);
    }

    fn correct(&self, received: &[Level], codeword: &mut [Level], data: &mut [Level]) -> bool {
        bch(&self.code).correct_with(&self.offset, received, codeword, data)
    }

    fn guarantee(&self) -> Guarantee {
        self.code.scheme().guarantee()
    }

    fn identity(&self) -> String {
        format!("{} offset={:?}", self.code.scheme().identity(), self.offset)
    }

    fn describe(&self) -> Description {
        self.code.scheme().describe()
    }
}
