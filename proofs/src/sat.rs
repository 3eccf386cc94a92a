//! Asks CaDiCaL whether a literal can be true.

use std::fmt::Write;

use crate::aig::{Aig, Lit, Values};
use crate::session::{Attempt, Session};
use lmecc_flow::tool::CADICAL;

const SATISFIABLE: i32 = 10;
const UNSATISFIABLE: i32 = 20;

/// Values that make `goal` true, or `None` if there are none.
pub(crate) fn satisfy(session: &Session, aig: &Aig, goal: Lit) -> Attempt<Option<Values>> {
    if goal == Lit::FALSE {
        return Ok(None);
    }
    let needed = aig.cone([goal, Lit::FALSE]);
    let nodes: Vec<usize> = (0..needed.len()).filter(|&node| needed[node]).collect();
    let file = session.file_name("cnf");
    session.scratch.write(&file, dimacs(aig, &nodes, goal))?;

    let outcome = session.run(CADICAL, &["-q", &file])?;
    let says = |answer: &str| outcome.log.lines().any(|line| line.trim_end() == answer);
    if outcome.status == Some(UNSATISFIABLE) && says("s UNSATISFIABLE") {
        return Ok(None);
    }
    let assigned = outcome.log.lines().filter_map(|line| line.strip_prefix("v "));
    let high = assigned
        .flat_map(str::split_whitespace)
        .filter_map(|word| nodes.get(word.parse::<usize>().ok()?.checked_sub(1)?).copied());
    // The gates are worked out again from the inputs, so a wrong answer cannot pass for an example.
    let values = aig.evaluate(high);
    if outcome.status == Some(SATISFIABLE) && values.bit(goal) {
        Ok(Some(values))
    } else {
        Err(outcome.failure().into())
    }
}

/// The clauses that define `nodes`, which are the variables in order, and that assert `goal`.
fn dimacs(aig: &Aig, nodes: &[usize], goal: Lit) -> String {
    let mut variables = vec![0_i64; aig.node_count()];
    for (variable, &node) in (1..).zip(nodes) {
        variables[node] = variable;
    }
    let signed = |lit: Lit| variables[lit.node()] * if lit.is_inverted() { -1 } else { 1 };
    let gates = || aig.gates().filter(|&(node, _)| variables[node] != 0);
    let mut text = format!("p cnf {} {}\n", nodes.len(), 3 * gates().count() + 2);
    for (node, [a, b]) in gates() {
        let (gate, a, b) = (variables[node], signed(a), signed(b));
        _ = writeln!(text, "-{gate} {a} 0\n-{gate} {b} 0\n{gate} {} {} 0", -a, -b);
    }
    text + &format!("{} 0\n{} 0\n", signed(Lit::TRUE), signed(goal))
}
