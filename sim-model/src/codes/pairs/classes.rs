//! Sorts pairs of data levels into few classes, so that pairs that can be confused differ in class.

use crate::Level;
use crate::codes::cell_code::CellCode;

/// With more classes than this, no search is made for a better function.
const MOST_SEARCHED: u32 = 256;

/// The class of `(x, y)` is a term for `x` plus a term for `y`, mod `P`.
#[derive(Clone, Debug)]
pub struct Classes {
    count: u32,
    /// `N`: the term of `x` is `f(x) = floor(N * x / q)`.
    stretch: u32,
    /// `c`: the term of `y` is `c * f(y)`. Without it, that term is the residue of `y`.
    slope: Option<u32>,
    /// For the first cell and for the second, by level.
    terms: [Vec<u32>; 2],
    /// By level read: the levels that may have been written.
    candidates: Vec<Vec<Level>>,
    /// By the second level read, then by term: the candidate that has it.
    second_origins: Vec<Vec<Option<Level>>>,
}

impl Classes {
    /// `check_words` is the most pairs that one class can hold.
    pub(super) fn new(cells: &CellCode, check_words: u32) -> Self {
        let (limits, b) = (cells.limits(), cells.check_radix());
        let q = limits.q;
        let (fewest, always_enough) =
            ((q * q).div_ceil(check_words), (q * cells.classes()).div_ceil(b));
        let searched = (fewest..always_enough).filter(|_| always_enough <= MOST_SEARCHED);
        let mut tried = searched.flat_map(|count| {
            [q].into_iter().chain((1..q).map(move |turns| turns * count)).map(move |n| (count, n))
        });
        let found = tried.find_map(|(count, stretch)| {
            Some((count, stretch, Some(first_slope(q, limits.span(), count, stretch)?)))
        });
        let (count, stretch, slope) = found.unwrap_or((always_enough, b * always_enough, None));

        let f = |level: u32| stretch * level / q % count;
        let second = |y: u32| slope.map_or(cells.residue(y as Level), |c| c * f(y) % count);
        let terms: [Vec<_>; 2] = [(0..q).map(f).collect(), (0..q).map(second).collect()];
        let second_terms = slope.map_or(cells.classes(), |_| count) as usize;
        let mut candidates = vec![Vec::new(); q as usize];
        let mut second_origins = vec![vec![None; second_terms]; q as usize];
        for (&term, level) in terms[1].iter().zip(0..) {
            for read in limits.moves.reads(q, level).map(usize::from) {
                candidates[read].push(level);
                second_origins[read][term as usize] = Some(level);
            }
        }
        Self { count, stretch, slope, terms, candidates, second_origins }
    }

    /// `P`: the number of classes.
    pub fn count(&self) -> u32 {
        self.count
    }

    /// What a level in the first (0) or the second (1) cell adds to the class.
    #[inline]
    pub fn term(&self, cell: usize, level: Level) -> u32 {
        self.terms[cell][usize::from(level)]
    }

    /// Whether the second term is the cell's residue. The first terms of levels that can be
    /// confused are then further apart than any residue.
    pub fn adds_residue(&self) -> bool {
        self.slope.is_none()
    }

    /// `N`, and `c` unless the second term is a residue.
    pub fn stretch_and_slope(&self) -> (u32, Option<u32>) {
        (self.stretch, self.slope)
    }

    /// The class of a pair of levels.
    #[inline]
    pub fn of(&self, [x, y]: [Level; 2]) -> u32 {
        (self.term(0, x) + self.term(1, y)) % self.count
    }

    /// The pair of this class that may be read as these levels.
    #[inline]
    pub fn origin(&self, [first, second]: [Level; 2], class: u32) -> Option<[Level; 2]> {
        let second_origins = &self.second_origins[usize::from(second)];
        self.candidates[usize::from(first)].iter().find_map(|&x| {
            let term = self.term(0, x);
            let rest = if class < term { class + self.count - term } else { class - term };
            Some([x, (*second_origins.get(rest as usize)?)?])
        })
    }

    /// The class function, written out.
    pub fn formula(&self) -> String {
        let Self { count, stretch, .. } = self;
        let second = self.slope.map_or("residue(y)".into(), |c| format!("{c} f(y)"));
        let q = self.candidates.len();
        format!("(f(x) + {second}) mod {count}, where f(x) = floor({stretch} x / {q})")
    }
}

/// The least `c` for which `f(x) + c * f(y)` mod `count` differs between any two pairs whose levels
/// are each less than `span` apart.
fn first_slope(q: u32, span: u32, count: u32, stretch: u32) -> Option<u32> {
    // What `f` may gain over a distance. If `f` comes round to 0 at the end of the ring, that is a
    // quotient rounded either way. Otherwise `f(x)` is `x`, which loses `q` across the end.
    let gains = (1..span).flat_map(|distance| match stretch % count {
        0 => [stretch * distance / q, (stretch * distance).div_ceil(q)],
        _ => [distance, q - distance],
    });
    let gains: Vec<u32> = gains.map(|gain| gain % count).collect();
    if gains.contains(&0) {
        return None;
    }
    // The second cell must never gain what the first can lose, in either direction, nor nothing.
    let mut cancelled = vec![false; count as usize];
    for &gain in gains.iter().chain(&[0]) {
        cancelled[gain as usize] = true;
        cancelled[((count - gain) % count) as usize] = true;
    }
    (1..count).find(|slope| gains.iter().all(|gain| !cancelled[(slope * gain % count) as usize]))
}
