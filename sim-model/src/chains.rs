//! Picks levels from a rising list, so that neighbours are confused least.

/// What it costs that two levels are neighbours.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Link {
    /// The chance that the lower is read as the higher, plus that of the reverse.
    pub misread: f64,
    /// Decides between equal chances, so that levels that are never confused still spread out.
    pub crowding: f64,
}

/// Places in the list, rising.
pub struct Chain {
    /// At least two.
    pub places: Vec<usize>,
    /// The chance of a misread, if all are written equally often.
    pub misread: f64,
}

/// The cheapest chain of each length from 2 to `longest`, as far as there are any.
///
/// `links[high][low]` is given for each `low < high`, and is none if they cannot be neighbours.
pub fn cheapest(links: &[Vec<Option<Link>>], longest: usize) -> Vec<Chain> {
    let cheaper = |a: (Link, usize), b: (Link, usize)| if b.0 < a.0 { b } else { a };
    // By length less one, and by the highest place: the least cost, and the place before.
    let mut ends = vec![vec![Some((Link::default(), 0)); links.len()]];
    let mut chains = Vec::new();
    for length in 2..=longest {
        let extended = |links: &Vec<Option<Link>>| {
            let through = links.iter().zip(&ends[length - 2]).zip(0..).filter_map(|(pair, low)| {
                let (link, (sum, _)) = pair.0.zip(*pair.1)?;
                let (misread, crowding) =
                    (sum.misread + link.misread, sum.crowding + link.crowding);
                Some((Link { misread, crowding }, low))
            });
            through.reduce(cheaper)
        };
        let longer: Vec<_> = links.iter().map(extended).collect();
        let tops = longer.iter().zip(0..).filter_map(|(end, top)| Some((end.as_ref()?.0, top)));
        let Some((cost, top)) = tops.reduce(cheaper) else { break };
        ends.push(longer);
        let mut places = vec![top];
        for ends in ends[1..].iter().rev() {
            places.extend(ends[places[places.len() - 1]].map(|(_, before)| before));
        }
        places.reverse();
        chains.push(Chain { places, misread: cost.misread / length as f64 });
    }
    chains
}
