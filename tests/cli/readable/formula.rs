//! Works out the formula above a table, as the heading of the tables tells a reader to.

/// From the loosest to the tightest.
const OPERATORS: [&[&str]; 7] = [
    &["||"],
    &["&&"],
    &["^"],
    &["==", "!="],
    &["<=", ">=", "<", ">"],
    &["+", "-"],
    &["*", "/", "mod"],
];

/// The value of `text`, with `inputs` for `a`, `b`, ...; `None` if it is a sentence.
pub fn evaluate(text: &str, inputs: &[i64]) -> Option<i64> {
    let mut reader = Reader { rest: text, inputs };
    reader.choice().filter(|_| reader.rest.trim().is_empty())
}

struct Reader<'a> {
    rest: &'a str,
    inputs: &'a [i64],
}

impl Reader<'_> {
    fn take(&mut self, token: &str) -> Option<()> {
        self.rest = self.rest.trim_start().strip_prefix(token)?;
        Some(())
    }

    fn choice(&mut self) -> Option<i64> {
        let condition = self.binary(0)?;
        if self.take("?").is_none() {
            return Some(condition);
        }
        let (then, (), otherwise) = (self.choice()?, self.take(":")?, self.choice()?);
        Some(if condition != 0 { then } else { otherwise })
    }

    fn binary(&mut self, level: usize) -> Option<i64> {
        let Some(operators) = OPERATORS.get(level) else { return self.unary() };
        let mut left = self.binary(level + 1)?;
        while let Some(&operator) = operators.iter().find(|operator| self.take(operator).is_some())
        {
            let right = self.binary(level + 1)?;
            left = match operator {
                "||" => (left != 0 || right != 0).into(),
                "&&" => (left != 0 && right != 0).into(),
                "^" => left ^ right,
                "==" | "!=" => ((left == right) == (operator == "==")).into(),
                "<" | ">=" => ((left < right) == (operator == "<")).into(),
                ">" | "<=" => ((left > right) == (operator == ">")).into(),
                "+" => left + right,
                "-" => left - right,
                "*" => left * right,
                "/" => left.checked_div_euclid(right)?,
                _ => left.checked_rem_euclid(right)?,
            };
        }
        Some(left)
    }

    fn unary(&mut self) -> Option<i64> {
        if self.take("-").is_some() {
            return Some(-self.unary()?);
        } else if self.take("!").is_some() {
            return Some((self.unary()? == 0).into());
        }
        let mut value = match self.take("(") {
            Some(()) => (self.choice()?, self.take(")")?).0,
            None => self.word()?,
        };
        while self.take("[").is_some() {
            let high = self.word()?;
            let low = if self.take(":").is_some() { self.word()? } else { high };
            self.take("]")?;
            value = value >> low & ((2 << (high - low)) - 1);
        }
        Some(value)
    }

    fn word(&mut self) -> Option<i64> {
        let text = self.rest.trim_start();
        let word;
        (word, self.rest) = text
            .split_at(text.find(|letter: char| !letter.is_alphanumeric()).unwrap_or(text.len()));
        match word.as_bytes() {
            [letter @ b'a'..=b'p'] => Some(self.inputs[usize::from(letter - b'a')]),
            _ => word.parse().ok(),
        }
    }
}
