//! Finds single faults for generated Verilog, and plants many at once behind a selector.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::LazyLock;

use rand::Rng;
use regex::Regex;

/// The number of the fault that is switched on; 0 for none.
pub const SELECTOR: &str = "planted_fault";
pub const SELECTOR_BITS: u32 = 16;

const SWAPS: &[(&str, &str)] = &[
    ("&", "|"),
    ("|", "&"),
    ("^", "|"),
    ("+", "-"),
    ("-", "+"),
    ("==", "!="),
    ("!=", "=="),
    ("<", "<="),
    ("<=", "<"),
    (">", ">="),
    (">=", ">"),
    ("~", ""),
    ("!", ""),
];

pub fn regex(pattern: &str) -> Regex {
    Regex::new(pattern).expect("the pattern is valid")
}

/// Comments and assertions, which are no part of the hardware.
static COMMENT: LazyLock<Regex> = LazyLock::new(|| regex(r"//.*|`ifdef (?s:.*?)`endif"));
static TOKEN: LazyLock<Regex> =
    LazyLock::new(|| regex(r"\d+'s?[bdh]\w+|[\w$]+|[<>=!]=|<<+|>>+|&&|\|\||[+-]:|\S"));
static DECLARATION: LazyLock<Regex> = LazyLock::new(|| {
    regex(r"\b(?:wire|reg|function|localparam)\s+(?:signed\s+)?(?:\[(\d+):0\]\s*)?(\w+)")
});
static LOOKUP: LazyLock<Regex> =
    LazyLock::new(|| regex(r"^([A-Z_0-9]+)\[([^\]]*?)(?: \+: (\d+))?\]$"));

/// An expression, and a wrong one to stand in its place.
#[derive(Clone, Debug)]
pub struct Fault {
    pub kind: &'static str,
    pub file: String,
    pub line: usize,
    span: Range<usize>,
    pub wrong: String,
}

/// Where the selector comes from.
#[derive(Clone, Copy)]
pub enum Switch {
    /// `+fault=N`, for a simulator.
    Plusarg,
    /// A new input of every module, for a prover.
    Port,
}

/// An expression that is assigned, or is the condition of an `if`.
struct Site {
    tokens: Range<usize>,
    /// The bits that it is known to have, at least.
    width: u32,
}

/// One source file, as tokens.
struct Source<'a> {
    text: &'a str,
    tokens: Vec<regex::Match<'a>>,
    /// For each name, its width and where it is declared.
    declared: HashMap<&'a str, (u32, usize)>,
}

/// Every fault that the operators give for a file. `random` picks the bits.
pub fn candidates(file: &str, text: &str, random: &mut impl Rng) -> Vec<Fault> {
    let code = without_comments(text);
    let declare = |found: regex::Captures| {
        let (name, top) = (found.get(2).expect("it is not optional"), found.get(1));
        (&code[name.range()], (top.map_or(1, |top| number(top.as_str()) + 1), name.start()))
    };
    let declared = DECLARATION.captures_iter(&code).map(declare).collect();
    let source = Source { text: &code, tokens: TOKEN.find_iter(&code).collect(), declared };
    let mut faults = Vec::new();
    for site in source.sites() {
        let span = source.span(&site);
        let line = 1 + code[..span.start].matches('\n').count();
        let fault =
            |(kind, wrong)| Fault { kind, file: file.into(), line, span: span.clone(), wrong };
        faults.extend(source.wrong_versions(&site, random).into_iter().map(fault));
    }
    faults
}

/// A file with its share of `faults`, which the selector numbers from 1.
pub fn plant(file: &str, text: &str, faults: &[Fault], switch: Switch) -> String {
    let mut code = without_comments(text);
    let mut ours: Vec<_> = faults.iter().zip(1..).filter(|(fault, _)| fault.file == file).collect();
    ours.sort_by_key(|(fault, _)| fault.span.start);
    for at_one_site in ours.chunk_by(|a, b| a.0.span == b.0.span).rev() {
        let span = at_one_site[0].0.span.clone();
        let choice = |(fault, number): &(&Fault, u32)| {
            format!("{SELECTOR} == {number} ? ({}) : ", fault.wrong)
        };
        let choices: String = at_one_site.iter().map(choice).collect();
        let chosen = format!("{choices}({})", &code[span.clone()]);
        code.replace_range(span, &chosen);
    }
    let declared = format!("[{}:0] {SELECTOR}", SELECTOR_BITS - 1);
    match switch {
        Switch::Plusarg => {
            let read =
                format!("initial if (!$value$plusargs(\"fault=%d\", {SELECTOR})) {SELECTOR} = 0;");
            code.replacen("\n);\n", &format!("\n);\n  reg {declared};\n  {read}\n"), 1)
        }
        Switch::Port => code
            .replacen("\n);\n", &format!(",\n  input wire {declared}\n);\n"), 1)
            .replace(".clk(clk)", &format!(".clk(clk), .{SELECTOR}({SELECTOR})")),
    }
}

fn without_comments(text: &str) -> String {
    let line_ends = |found: &regex::Captures| "\n".repeat(found[0].matches('\n').count());
    COMMENT.replace_all(text, line_ends).into_owned()
}

pub fn number(digits: &str) -> u32 {
    digits.parse().expect("a width is a small number")
}

impl Source<'_> {
    fn word(&self, at: usize) -> &str {
        self.tokens.get(at).map_or("", regex::Match::as_str)
    }

    fn span(&self, site: &Site) -> Range<usize> {
        self.tokens[site.tokens.start].start()..self.tokens[site.tokens.end - 1].end()
    }

    /// The first of `ends` from `start` on that is outside any brackets.
    fn find(&self, start: usize, ends: &[&str]) -> usize {
        let mut depth = 0;
        let is_end = |&at: &usize| {
            let word = self.word(at);
            let found = depth == 0 && ends.contains(&word);
            depth += i32::from(matches!(word, "(" | "[" | "{"))
                - i32::from(matches!(word, ")" | "]" | "}"));
            found
        };
        (start..self.tokens.len()).find(is_end).unwrap_or(self.tokens.len())
    }

    fn sites(&self) -> Vec<Site> {
        let (mut sites, mut at) = (Vec::new(), 0);
        loop {
            at = self.find(at, &["if", "=", "<=", "localparam", "unused"]);
            at = match self.word(at) {
                "" => return sites,
                "localparam" | "unused" => self.find(at, &[";"]),
                "if" => {
                    let end = self.find(at + 2, &[")"]);
                    sites.push(Site { tokens: at + 2..end, width: 1 });
                    end + 1
                }
                _ => {
                    let end = self.find(at, &[";"]);
                    sites.push(Site { tokens: at + 1..end, width: self.width_assigned(at) });
                    end
                }
            };
        }
    }

    fn width_assigned(&self, equals: usize) -> u32 {
        let before = |back: usize| self.word(equals - back);
        match (before(4).parse::<u32>(), before(3), before(2).parse::<u32>(), before(1)) {
            (Ok(high), ":", Ok(low), "]") => high - low + 1,
            (_, "+:", Ok(width), "]") => width,
            (.., name) => self.declared.get(name).map_or(1, |&(width, _)| width),
        }
    }

    fn wrong_versions(&self, site: &Site, random: &mut impl Rng) -> Vec<(&'static str, String)> {
        let span = self.span(site);
        let right = &self.text[span.clone()];
        let bit = format!("({}'d1 << {})", site.width, random.random_range(0..site.width));
        if let Some(lookup) = LOOKUP.captures(right).filter(|lookup| lookup[2].contains('~')) {
            let stride = lookup.get(3).map_or(1, |width| number(width.as_str()));
            let entries = self.declared[&lookup[1]].0 / stride;
            let mut flip = |_| {
                let index = stride * random.random_range(0..entries);
                ("table bit", format!("{right} ^ (({}) == {index} ? {bit} : 1'b0)", &lookup[2]))
            };
            return (0..entries.min(4)).map(&mut flip).collect();
        }

        let is_constant = site.tokens.len() == 1 && right.contains('\'');
        let mut versions = Vec::new();
        if !is_constant {
            versions.push((
                "stuck bit",
                format!("({right}) {} {bit}", if random.random() { "|" } else { "& ~" }),
            ));
        }
        // What stands in square brackets may have to be a constant.
        let mut in_index = 0;
        for token in &self.tokens[site.tokens.clone()] {
            in_index += i32::from(token.as_str() == "[") - i32::from(token.as_str() == "]");
            if let Some((kind, other)) =
                self.wrong_token(token.as_str(), span.start, random).filter(|_| in_index == 0)
            {
                let (before, after) =
                    (&self.text[span.start..token.start()], &self.text[token.end()..span.end]);
                versions.push((kind, format!("{before}{other}{after}")));
            }
        }
        versions
    }

    fn wrong_token(
        &self,
        token: &str,
        site_start: usize,
        random: &mut impl Rng,
    ) -> Option<(&'static str, String)> {
        if let Some((_, other)) = SWAPS.iter().find(|(operator, _)| *operator == token) {
            return Some(("operator", other.to_string()));
        }
        if let Some((width, _)) =
            token.split_once('\'').filter(|(_, value)| !value.starts_with('s'))
        {
            let bit = random.random_range(0..number(width));
            return Some(("constant", format!("({token} ^ ({width}'d1 << {bit}))")));
        }
        // The same signal of the cell before. It is declared earlier, so this closes no loop.
        let (width, _) = *self.declared.get(token)?;
        let mut parts: Vec<String> = token.split('_').map(String::from).collect();
        let (at, index) = parts
            .iter()
            .enumerate()
            .find_map(|(at, part)| Some((at, part.parse::<u32>().ok()?)))?;
        parts[at] = index.checked_sub(1)?.to_string();
        let other = parts.join("_");
        let fits = |&(other_width, declared_at): &(u32, usize)| {
            other_width == width && declared_at + other.len() + 3 < site_start
        };
        (!token.contains("table") && self.declared.get(&*other).is_some_and(fits))
            .then(|| ("wrong wire", other.clone()))
    }
}
