//! Every option of a design, under the long names that flags, config files and manifests share.

mod advice;
mod amount;
mod given;
mod hardware;
mod memory;
mod nand;
mod stored;
mod toml_file;

use lmecc_model::channel::Side;
use lmecc_model::page::{ImageOptions, PageOptions};
use lmecc_model::seal::Seal;
use lmecc_model::study::Study;
use lmecc_model::{Code, CodeOptions, Error, Result, refuse};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde::de::value::MapDeserializer;
use serde_json::{Map, Value};
use toml::Table;

use given::{Given, flag_text};

pub use amount::Amount;
pub(crate) use hardware::DEFAULT_NAME;
pub use hardware::{BusKind, HwOptions, MAX_STAGES, Reset};
pub use nand::{NandController, Strength};
pub use stored::{Image, Stored};
pub use toml_file::{Entry, TomlFile};

/// The options that have a letter too.
const SHORT_NAMES: [(&str, &str); 4] =
    [("q", "levels"), ("k", "data-cells"), ("l", "down"), ("t", "errors")];

/// When the first is laid over a set of options, it takes the place of the others there.
const RIVALS: &[(&str, &[&str])] = &[
    ("stages", &["enc-stages", "dec-stages", "mhz"]),
    ("enc-stages", &["stages", "mhz"]),
    ("dec-stages", &["stages", "mhz"]),
    ("mhz", &["stages", "enc-stages", "dec-stages"]),
    ("symmetric", &["up", "reach", "use"]),
    ("up", &["symmetric", "reach", "use"]),
    ("down", &["reach", "use"]),
    ("reach", &["down", "up", "symmetric", "use", "thresholds"]),
    ("use", &["down", "up", "symmetric", "reach", "thresholds"]),
    ("data-cells", &["sectors"]),
    ("sectors", &["data-cells"]),
    ("errors", &["strengths"]),
    ("strengths", &["errors"]),
    ("memory-bytes", &["memory-words"]),
    ("memory-words", &["memory-bytes"]),
    ("stride", &["format"]),
    ("format", &["stride"]),
    ("target-failure", &["target-page-failure"]),
    ("target-page-failure", &["target-failure"]),
];

/// All that chooses a design.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {
    /// The code.
    pub code: CodeOptions,
    /// The hardware.
    pub hw: HwOptions,
    /// The page format.
    pub page: PageOptions,
    /// `rows = "written"` or `"read"`. It shares a key with the array code, but chooses no design.
    pub channel_rows: Option<Side>,
    /// What only the image commands use. It chooses no design either.
    pub image: ImageOptions,
    /// Errors and targets. They choose no design either, so no map or manifest holds them.
    pub study: Study,
}

impl Options {
    /// Sets the option with this long name. A list may be an array or the flag's own text.
    pub fn set(&mut self, key: &str, value: &Value) -> Result<()> {
        // `rows = [4, "read"]` has both meanings.
        match value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice) {
            [one] if key == "rows" && one.is_string() => {
                let Some(side) = one.as_str().and_then(Side::named) else {
                    refuse!(r#"rows: expected "written", "read" or a whole number"#);
                };
                self.channel_rows = Some(side);
                return Ok(());
            }
            [a, b] if key == "rows" && a.is_string() != b.is_string() => {
                return self.set(key, a).and_then(|()| self.set(key, b));
            }
            _ => {}
        }
        let known = set_field(&mut self.code, key, value)?
            || set_field(&mut self.hw, key, value)?
            || set_field(&mut self.page, key, value)?
            || set_field(&mut self.image, key, value)?
            || set_field(&mut self.study, key, value)?;
        if !known {
            let spelled = key.trim_start_matches('-').to_lowercase().replace('_', "-");
            let spelled = SHORT_NAMES
                .iter()
                .find(|(letter, _)| *letter == spelled)
                .map_or(&*spelled, |(_, long)| long);
            let mut names = Self::default().fields();
            names.extend(fields(&self.image));
            names.extend(fields(&self.study));
            let likeness = |name: &&String| (strsim::jaro_winkler(name, spelled) * 1e3) as u32;
            let nearest = names.keys().max_by_key(likeness).expect("there are options");
            refuse!("unknown option {key:.80?}; the nearest is {nearest:?}");
        }
        Ok(())
    }

    /// The options that are set, by long name.
    pub fn to_map(&self) -> Map<String, Value> {
        self.fields().into_iter().filter(|(_, value)| !value.is_null()).collect()
    }

    /// The inverse of [`to_map`](Self::to_map).
    pub fn from_map(map: &Map<String, Value>) -> Result<Self> {
        let mut options = Self::default();
        map.iter().try_for_each(|(key, value)| options.set(key, value))?;
        Ok(options)
    }

    /// These options, with those set in `over` taking their place: a flag beats the file.
    #[must_use]
    pub fn overlaid(&self, over: &Self) -> Self {
        let (mut given, flags) = (self.given(), over.given());
        // A switch that is off and `--format bin` rule nothing out.
        let in_force = |key: &str| {
            flags.get(key).is_some_and(|value| ![false.into(), "bin".into()].contains(value))
        };
        for (_, rivals) in RIVALS.iter().filter(|(key, _)| in_force(key)) {
            given.retain(|key, _| !rivals.contains(&key));
        }
        given.extend(flags);
        let mut options = Self {
            code: group_of(&given),
            hw: group_of(&given),
            page: group_of(&given),
            channel_rows: over.channel_rows.or(self.channel_rows),
            image: group_of(&given),
            study: group_of(&given),
        };
        if over.hw.enc_stages.or(over.hw.dec_stages).is_some() {
            options.hw.enc_stages = options.hw.enc_stages.or(self.hw.stages);
            options.hw.dec_stages = options.hw.dec_stages.or(self.hw.stages);
        }
        options
    }

    /// The flags that give these options. Once the options are checked, none needs quoting.
    pub fn flags(&self) -> Vec<String> {
        let spell = |(key, value): (String, Value)| match value {
            // Only this switch means something else when it is left out.
            Value::Bool(false) if key == "seal" => vec!["--seal=false".into()],
            Value::Number(_) if key == "base" => {
                vec!["--base".into(), format!("{:#x}", self.hw.base())]
            }
            Value::Bool(false) => vec![],
            Value::Bool(true) => vec![format!("--{key}")],
            value => vec![format!("--{key}"), flag_text(&value, ",").split_whitespace().collect()],
        };
        self.to_map().into_iter().flat_map(spell).collect()
    }

    /// The code that they choose.
    pub fn code(&self) -> Result<Code> {
        let code = self.page.code(&self.strongest()?)?;
        Ok(if self.hw.is_sealed() { Seal::lengthened(code, &self.code) } else { code })
    }

    /// All that is set. As TOML, since JSON has no NaN, and that must be refused rather than lost.
    fn given(&self) -> Table {
        let groups = (&self.code, &self.hw, &self.page, &self.image, &self.study);
        let groups = toml::Value::try_from(groups).expect("an option is a TOML value");
        groups.try_into::<Vec<Table>>().expect("a group is a table").into_iter().flatten().collect()
    }

    fn fields(&self) -> Map<String, Value> {
        [fields(&self.code), fields(&self.hw), fields(&self.page)].into_iter().flatten().collect()
    }
}

fn fields(group: &impl Serialize) -> Map<String, Value> {
    match serde_json::json!(group) {
        Value::Object(fields) => fields,
        _ => unreachable!("a struct is a JSON object"),
    }
}

/// The group that has those of `given` that are its own.
fn group_of<T: Default + Serialize + DeserializeOwned>(given: &Table) -> T {
    let (mut own, names) = (given.clone(), fields(&T::default()));
    own.retain(|key, _| names.contains_key(key));
    own.try_into().expect("each value came from such a group")
}

/// Sets `key` if it is a field of `group`, and says whether it is.
fn set_field<T: Serialize + DeserializeOwned>(
    group: &mut T,
    key: &str,
    value: &Value,
) -> Result<bool> {
    let mut fields = fields(group);
    let Some(field) = fields.get_mut(key) else { return Ok(false) };
    *field = value.clone();
    let given = fields.into_iter().map(|(key, value)| (key, Given(value)));
    *group = T::deserialize(MapDeserializer::new(given))
        .map_err(|cause| Error::Invalid(format!("{key}: {cause}")))?;
    Ok(true)
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Options {
        /// Options from text such as `levels=8 down=1 symmetric`.
        fn from_text(text: &str) -> Self {
            let entry = |word: &str| {
                let (key, value) = word.split_once('=').unwrap_or((word, "true"));
                (key.to_owned(), serde_json::from_str(value).unwrap_or_else(|_| value.into()))
            };
            Self::from_map(&text.split_whitespace().map(entry).collect()).unwrap()
        }
    }

    #[test]
    fn a_flag_beats_the_file_and_its_rivals_there() {
        for (file, flags, expected) in [
            ("levels=8 down=1", "levels=16", "levels=16 down=1"),
            ("stages=3 down=1 symmetric", "mhz=90 up=2", "mhz=90 down=1 up=2"),
            ("stages=3", "dec-stages=5", "enc-stages=3 dec-stages=5"),
            ("skid", "skid=false", "skid=false"),
            ("stride=64 stuck=0.5", "format=hex", "format=hex stuck=0.5"),
            ("stride=64", "format=bin", "stride=64 format=bin"),
            (
                "target-failure=0.1 read=2",
                "target-page-failure=0.2",
                "target-page-failure=0.2 read=2",
            ),
        ] {
            let merged = Options::from_text(file).overlaid(&Options::from_text(flags));
            assert_eq!(merged, Options::from_text(expected));
        }
    }

    #[test]
    fn a_wrong_value_is_told_what_its_type_takes() {
        use serde_json::json;
        for (key, value, expected) in [
            ("block", json!("u32"), r#"a whole number, 0 or more, not "u32""#),
            ("block", json!(1u64 << 32), "a whole number, 4294967295 or less, not 4294967296"),
            ("mhz", json!(true), "a number, not true"),
            ("skid", json!(1), "true or false, not 1"),
            ("name", json!(7), "text in quotes, not 7"),
            ("crc", json!("md5"), r#"one of crc32c, none, not "md5""#),
            ("lead", json!("1,x"), r#"a whole number, 0 or more, not "x""#),
        ] {
            let error = Options::default().set(key, &value).unwrap_err();
            assert_eq!(error.to_string(), format!("{key}: expected {expected}"));
        }
    }

    #[test]
    fn lists_are_arrays_or_text() {
        let options = Options::from_text("lead=1,3 reach=[[0,1],[0,2]] map=[1,0]");
        assert_eq!(options.flags().join(" "), "--reach 0-1,0-2 --lead 1,3 --map 1,0");
    }
}
