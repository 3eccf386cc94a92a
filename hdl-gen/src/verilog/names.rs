//! Gives every node and table a name from the step of the algorithm that made it.

use std::collections::HashMap;

use crate::ir::Label;

/// Numbers the stems that occur more than once, in order, so that `residue_3` is that of cell 3.
pub(super) fn numbered(stems: Vec<String>) -> Vec<String> {
    let mut counts: HashMap<&str, (usize, usize)> = HashMap::new();
    stems.iter().for_each(|stem| counts.entry(stem).or_default().0 += 1);
    let name = |stem: &String| {
        let (total, seen) = counts.get_mut(stem.as_str()).expect("every stem was counted");
        *seen += 1;
        if *total == 1 { stem.clone() } else { format!("{stem}_{}", *seen - 1) }
    };
    stems.iter().map(name).collect()
}

pub(super) fn stem(label: &Label) -> String {
    format!("{}{}", label.step, label.suffix)
}

/// The lines that explain each step's name, in the order of the algorithm.
pub(super) fn glossary(labels: &[Label]) -> Vec<String> {
    let mut steps: Vec<&Label> = Vec::new();
    for label in labels {
        if !steps.iter().any(|known| known.step == label.step) {
            steps.push(label);
        }
    }
    let widest = steps.iter().map(|label| label.step.len()).max().unwrap_or(0);
    steps.iter().map(|label| format!("{:widest$}  {}", label.step, label.meaning)).collect()
}
