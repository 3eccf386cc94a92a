//! How a tool tells its version, and which versions lmecc can use.

use regex::Regex;

/// How to ask a tool for its version.
#[derive(Clone, Copy, Debug)]
pub struct Versions {
    pub(crate) flag: &'static str,
    /// Its first group is the version, in what the tool then prints.
    pub(crate) pattern: &'static str,
    pub(crate) least: Option<Least>,
}

/// The oldest version that lmecc takes.
#[derive(Clone, Copy, Debug)]
pub struct Least {
    /// As the tool writes it.
    pub version: &'static str,
    /// Where to get one, on a system whose own is older.
    pub source: &'static str,
}

pub(crate) const VERILATOR: Versions = Versions {
    flag: "--version",
    pattern: r"(?m)^Verilator (\d+\.\d+)",
    least: Some(Least { version: "5.006", source: "conda install -c conda-forge verilator" }),
};
pub(crate) const YOSYS: Versions = Versions {
    flag: "-V",
    pattern: r"(?m)^Yosys (\d+\.\d+)",
    least: Some(Least { version: "0.23", source: "conda install -c conda-forge yosys" }),
};
/// Its first release is the first with `--report`.
pub(crate) const NEXTPNR: Versions = Versions {
    flag: "--version",
    pattern: r"\(Version (?:nextpnr-)?(\d+(?:\.\d+)+)",
    least: Some(Least { version: "0.1", source: "YosysHQ's OSS CAD Suite" }),
};
pub(crate) const ANY: Versions =
    Versions { flag: "--version", pattern: r"(\d+(?:\.\d+)+)", least: None };
pub(crate) const OPENSTA: Versions = Versions { flag: "-version", ..ANY };
/// Some releases are named for a competition, such as `sc2021`.
pub(crate) const CADICAL: Versions = Versions { pattern: r"\A(\S+)\s*\z", ..ANY };

impl Versions {
    pub(crate) fn read(&self, printed: &str) -> Option<String> {
        let pattern = Regex::new(self.pattern).expect("the pattern is valid");
        Some(pattern.captures(printed)?[1].into())
    }
}

impl Least {
    /// Whether `version` is this one or a later one.
    pub fn admits(&self, version: &str) -> bool {
        let numbers = |text: &str| -> Vec<u64> {
            text.split('.').map(|number| number.parse().unwrap_or(u64::MAX)).collect()
        };
        numbers(version) >= numbers(self.version)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn versions_are_compared_as_numbers() {
        let placer = |version| format!("nextpnr-ice40 -- Next Generation (Version {version})");
        for (versions, printed, expected) in [
            (VERILATOR, "Verilator 4.038 2020-07-11 rev v4.036-114", Some(("4.038", false))),
            (VERILATOR, "Verilator 4.228 2022-10-01", Some(("4.228", false))),
            (VERILATOR, "perl 5.36: no locale\nVerilator 5.006 2023-01-22", Some(("5.006", true))),
            (VERILATOR, "Verilator 5.053 devel rev v5.052-9", Some(("5.053", true))),
            (YOSYS, "Yosys 0.9 (git sha1 1979e0b)", Some(("0.9", false))),
            (YOSYS, "Yosys 0.9+4052 (git sha1 0ccc722)", Some(("0.9", false))),
            (YOSYS, "Yosys 0.100+ (git sha1 9f09efc, c++ 15.3.0)", Some(("0.100", true))),
            (YOSYS, "Yosys 1.0", Some(("1.0", true))),
            (NEXTPNR, &placer("0.0~git20210102.9b96280-1"), Some(("0.0", false))),
            (NEXTPNR, &placer("0.4-1+b1"), Some(("0.4", true))),
            (NEXTPNR, &placer("nextpnr-0.11.1-3-g9b96280"), Some(("0.11.1", true))),
            (NEXTPNR, &placer("9b96280"), None),
        ] {
            let (found, least) = (versions.read(printed), versions.least.unwrap());
            assert_eq!(found.as_deref().map(|found| (found, least.admits(found))), expected);
        }
    }
}
