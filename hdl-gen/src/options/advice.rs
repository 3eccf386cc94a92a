//! Tries what a refusal suggests before a user does.
//!
//! A refusal knows one limit, so what it suggests may run into another. Its message is `cause; advice`,
//! where the advice has ways out such as `use -k 16 and -t 2, or drop --skid`. Each way is tried. If one
//! is refused too, the advice of that refusal is followed, and the message then names all that it takes.

use lmecc_model::{Error, Result};
use serde_json::{Map, Value};

use super::given::flag_text;
use super::{Options, SHORT_NAMES};

/// The most sets of options that are tried for one way out.
const MOST_TRIED: usize = 24;

type Settings = Map<String, Value>;

impl Options {
    /// `check` of these options. If that refuses them, it accepts whatever the refusal suggests.
    pub fn advised<T>(&self, check: impl Fn(&Self) -> Result<T>) -> Result<T> {
        let message = match check(self) {
            Err(Error::Invalid(message)) => message,
            other => return other,
        };
        let Some((cause, _)) = message.rsplit_once("; ") else {
            return Err(Error::Invalid(message));
        };
        let refusal_of = |options: &Self| check(options).err().map(|error| error.to_string());
        let ways = self.suggested_by(&message);
        let completed = |way: &Self| way.completed(&refusal_of, &mut vec![self.to_map()]);
        let accepted: Vec<_> = ways.iter().filter_map(completed).collect();
        if accepted == ways {
            return Err(Error::Invalid(message));
        } else if accepted.is_empty() {
            return Err(Error::Invalid(format!("{cause}; and these options have further faults")));
        }
        let mut advice = Vec::new();
        for way in accepted.iter().map(|way| spelled(&self.to_map(), &way.to_map())) {
            if !advice.contains(&way) {
                advice.push(way);
            }
        }
        Err(Error::Invalid(format!("{cause}; {}", advice.join(", or "))))
    }

    /// These options as each way out in a refusal's message would have them. A way that names no value,
    /// or that leaves open what else must go, gives none.
    pub fn suggested_by(&self, message: &str) -> Vec<Self> {
        let (cause, advice) = message.rsplit_once("; ").unwrap_or(("", message));
        let given = self.to_map();
        let blamed =
            cause.split_whitespace().filter_map(key_of).find(|key| given.contains_key(*key));
        let advice = advice.replace(" or -", ", or -").replace("leave it out", "drop it");
        let ways = advice.split(", or ").filter(|way| !way.contains(" alone"));
        let changed =
            ways.map(|way| edited(given.clone(), way, blamed)).filter(|way| *way != given);
        let options = changed.filter_map(|way| Self::from_map(&way).ok());
        options.map(|options| Self { image: self.image, ..options }).collect()
    }

    /// Follows the advice of refusals until there is none.
    fn completed(
        &self,
        refusal_of: &dyn Fn(&Self) -> Option<String>,
        tried: &mut Vec<Settings>,
    ) -> Option<Self> {
        if tried.len() > MOST_TRIED || tried.contains(&self.to_map()) {
            return None;
        }
        tried.push(self.to_map());
        let Some(message) = refusal_of(self) else { return Some(self.clone()) };
        self.suggested_by(&message).iter().find_map(|way| way.completed(refusal_of, tried))
    }
}

/// The long name of the flag that a word spells, as in `-k`, `-k/--data-cells` or `--skid,`.
fn key_of(word: &str) -> Option<&str> {
    let flag = word.trim_matches(['(', ')', ',', ':']).rsplit('/').next()?.strip_prefix('-')?;
    let long = SHORT_NAMES.iter().find(|(letter, _)| *letter == flag).map(|(_, long)| *long);
    flag.strip_prefix('-').or(long)
}

/// Takes one way out. `blamed` is what "it" stands for.
fn edited(mut settings: Settings, way: &str, blamed: Option<&str>) -> Settings {
    let way = way.replace("in place of", "drop");
    let words: Vec<_> =
        way.split_whitespace().map(|word| word.trim_end_matches([',', ')'])).collect();
    let mut drops = false;
    for (at, &word) in words.iter().enumerate() {
        drops = word == "drop" || drops && word != "use";
        let is_it = drops && ["it", "one"].contains(&word);
        let Some(key) = key_of(word).or(blamed.filter(|_| is_it)) else { continue };
        if drops {
            settings.remove(key);
            continue;
        }
        if let Some(switch) = key.strip_suffix("=false") {
            settings.insert(switch.into(), false.into());
            continue;
        }
        let text = match words[at + 1..] {
            ["such", "as", text, ..] | [text, ..] => {
                Some(text).filter(|text| key_of(text).is_none())
            }
            [] => None,
        };
        let value = text.map(|text| text.parse::<u64>().map_or_else(|_| text.into(), Value::from));
        let set = |value: Value| {
            let mut options = Options::default();
            options.set(key, &value).ok().map(|()| options.to_map())
        };
        settings.extend(value.into_iter().chain([true.into()]).find_map(set).unwrap_or_default());
    }
    settings
}

/// What turns one set of options into another, as in `drop --skid, and use -k 16 --block 8`.
fn spelled(from: &Settings, to: &Settings) -> String {
    let flag = |key: &String| match SHORT_NAMES.iter().find(|(_, long)| long == key) {
        Some((letter, _)) => format!("-{letter}"),
        None => format!("--{key}"),
    };
    let with_value = |(key, value): (&String, &Value)| match value {
        Value::Bool(true) => flag(key),
        Value::Bool(false) => format!("{}=false", flag(key)),
        _ => format!("{} {}", flag(key), flag_text(value, ",")),
    };
    let dropped: Vec<_> = from.keys().filter(|key| !to.contains_key(*key)).map(flag).collect();
    let changed = to.iter().filter(|(key, value)| from.get(*key) != Some(value));
    let steps = [
        ("drop", dropped.join(" and ")),
        ("use", Vec::from_iter(changed.map(with_value)).join(" ")),
    ];
    let steps = steps.into_iter().filter(|(_, flags)| !flags.is_empty());
    steps.map(|(verb, flags)| format!("{verb} {flags}")).collect::<Vec<_>>().join(", and ")
}
