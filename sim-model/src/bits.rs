//! Strings of bits in bytes, the first bit on top.

/// Adds bits to the end of a string.
#[derive(Default)]
pub(crate) struct BitWriter {
    bytes: Vec<u8>,
    /// Its low `held` bits are in no byte yet.
    bits: u64,
    held: u32,
}

/// Takes bits from the start of a string. Past its end they are ones.
pub(crate) struct BitReader<'a> {
    bytes: std::slice::Iter<'a, u8>,
    bits: u64,
    held: u32,
}

impl BitWriter {
    pub fn with_room(bits: usize) -> Self {
        Self { bytes: Vec::with_capacity(bits / 8 + 8), ..Self::default() }
    }

    /// Adds a number of at most 32 bits.
    #[inline]
    pub fn push(&mut self, number: u32, width: u32) {
        (self.bits, self.held) = (self.bits << width | u64::from(number), self.held + width);
        if self.held >= 32 {
            self.held -= 32;
            self.bytes.extend_from_slice(&((self.bits >> self.held) as u32).to_be_bytes());
        }
    }

    /// Zeros fill the last byte.
    pub fn finish(mut self) -> Vec<u8> {
        let rest = ((self.bits << (32 - self.held)) as u32).to_be_bytes();
        self.bytes.extend_from_slice(&rest[..self.held.div_ceil(8) as usize]);
        self.bytes
    }
}

impl<'a> BitReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes: bytes.iter(), bits: 0, held: 0 }
    }

    /// Takes a number of at most 32 bits.
    #[inline]
    pub fn take(&mut self, width: u32) -> u32 {
        while self.held < width {
            self.bits = self.bits << 8 | u64::from(self.bytes.next().copied().unwrap_or(0xFF));
            self.held += 8;
        }
        self.held -= width;
        (self.bits >> self.held & ((1 << width) - 1)) as u32
    }
}
