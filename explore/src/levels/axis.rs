//! The axis of the reads: its scale, and where a threshold may stand on it.

use super::targets::Target;

/// About this many thresholds are tried.
const CANDIDATES: usize = 2048;

#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    Linear,
    Logarithmic,
    /// Ohms, of a cell whose noise is even in siemens, or the other way round.
    Reciprocal,
}

pub struct Axis {
    pub scale: Scale,
    /// Every read is a whole number, so every threshold is one.
    pub is_whole: bool,
    /// On a scale that has no room for 0, a lower read counts as this.
    floor: f64,
}

impl Axis {
    /// It takes the scale on which the targets are most alike in width.
    pub fn new(targets: &[Target]) -> Self {
        let values = || targets.iter().flat_map(|target| target.reads.values());
        let is_whole = values().all(|value| value.fract() == 0.0 && value.abs() < 1e15);
        let range = |target: &Target| [0.1, 0.9].map(|share| target.reads.quantile(share));
        let ranges: Vec<_> = targets.iter().map(range).collect();
        let lowest = ranges.iter().map(|range| range[0]).fold(f64::INFINITY, f64::min);
        let with = |scale| Self { scale, is_whole, floor: lowest / 1e3 };
        let unevenness = |axis: &Self| {
            let widths = ranges.iter().map(|&[low, high]| axis.place(high) - axis.place(low));
            let logs: Vec<_> = widths.filter(|&width| width > 0.0).map(f64::ln).collect();
            let mean = logs.iter().sum::<f64>() / logs.len() as f64;
            logs.iter().map(|log| (log - mean).powi(2)).sum::<f64>()
        };
        let others = [Scale::Logarithmic, Scale::Reciprocal].into_iter().filter(|_| lowest > 1e-90);
        others.map(with).fold(with(Scale::Linear), |best, axis| {
            if unevenness(&axis) < unevenness(&best) { axis } else { best }
        })
    }

    /// Where a read lies on the scale. It rises with the read.
    pub fn place(&self, read: f64) -> f64 {
        match self.scale {
            Scale::Linear => read,
            Scale::Logarithmic => read.max(self.floor).ln(),
            Scale::Reciprocal => -1.0 / read.max(self.floor),
        }
    }

    fn read_at(&self, place: f64) -> f64 {
        match self.scale {
            Scale::Linear => place,
            Scale::Logarithmic => place.exp(),
            Scale::Reciprocal => -1.0 / place,
        }
    }

    /// Where a threshold parts the reads. A whole one does so halfway to the read below.
    pub fn place_of_threshold(&self, threshold: f64) -> f64 {
        self.place(threshold - if self.is_whole { 0.5 } else { 0.0 })
    }

    /// A number of few digits near the middle, which is above `low` and not above `high`.
    pub fn threshold_between(&self, low: f64, high: f64) -> f64 {
        let middle = low.midpoint(high);
        if self.is_whole {
            return middle.ceil();
        }
        let rounded = (0..17).filter_map(|digits| format!("{middle:.digits$e}").parse().ok());
        let is_near = |near: &f64| (near - middle).abs() <= (high - low) / 4.0 && *near > low;
        rounded.into_iter().find(is_near).unwrap_or(high) + 0.0
    }

    /// Rising thresholds, with at least one between any two medians that differ.
    pub fn thresholds(&self, targets: &[Target]) -> Vec<f64> {
        let (steps, mut all) = (CANDIDATES / targets.len(), Vec::new());
        for pair in targets.windows(2).filter(|pair| pair[0].median < pair[1].median) {
            let (mut low, last) = (pair[0].median, pair[1].median);
            let (start, end) = (self.place(low), self.place(last));
            for step in 1..=steps {
                let high = self.read_at(start + (end - start) * step as f64 / steps as f64);
                let high = if self.is_whole { high.round() } else { high };
                let high = if step == steps { last } else { high.min(last) };
                if high > low {
                    all.push(self.threshold_between(low, high));
                    low = high;
                }
            }
        }
        all
    }
}
