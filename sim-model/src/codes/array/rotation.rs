//! Shiloach's test for equal circular lists, in linear time and constant space.

/// A `shift` with `b((i + shift) % length) == a(i)` for every `i`, if there is one.
///
/// A mismatch after `run` equal items shows that `run + 1` starts in the list with the larger item
/// cannot begin the smallest rotation, which equal lists share. So each comparison rules out a start.
pub(super) fn shift_between<T: Ord>(
    length: usize,
    a: impl Fn(usize) -> T,
    b: impl Fn(usize) -> T,
) -> Option<usize> {
    let around = |at: usize| if at < length { at } else { at - length };
    let (mut start_a, mut start_b, mut run) = (0, 0, 0);
    while start_a < length && start_b < length {
        if run == length {
            return Some(around(start_b + length - start_a));
        }
        let (from_a, from_b) = (a(around(start_a + run)), b(around(start_b + run)));
        run += 1;
        if from_a != from_b {
            *(if from_a > from_b { &mut start_a } else { &mut start_b }) += run;
            run = 0;
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn it_finds_a_shift_exactly_when_there_is_one_in_linear_time() {
        for (length, radix) in [(1, 3usize), (4, 3), (5, 3), (6, 2), (9, 2)] {
            let item = |list: usize, at: usize| list / radix.pow((at % length) as u32) % radix;
            let lists = radix.pow(length as u32);
            for (a, b) in (0..lists * lists).map(|pair| (pair / lists, pair % lists)) {
                let fits = |shift: usize| (0..length).all(|at| item(a, at) == item(b, at + shift));
                let reads = Cell::new(0);
                let counted = |at| {
                    reads.set(reads.get() + 1);
                    item(a, at)
                };
                match shift_between(length, counted, |at| item(b, at)) {
                    Some(shift) => assert!(shift < length && fits(shift), "{a} {b}"),
                    None => assert!(!(0..length).any(fits), "{a} {b}"),
                }
                assert!(reads.get() <= 3 * length);
            }
        }
    }
}
