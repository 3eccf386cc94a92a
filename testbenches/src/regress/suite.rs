//! A suite, and the list of its cases.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use lmecc_hdl::TomlFile;
use lmecc_model::read::text::{quoted, read_small};
use lmecc_model::{Result, refuse};
use sha2::{Digest, Sha256};

use super::group::Group;
use super::{Case, parse};
use lmecc_model::random::Random;

/// A suite file.
#[derive(Debug)]
pub struct Suite {
    /// The name that it gives itself, or else that of its file.
    pub name: String,
    folder: PathBuf,
    groups: Vec<Group>,
}

/// Flags that beat the suite's own values in every case.
#[derive(Clone, Copy, Debug, Default)]
pub struct Overrides {
    /// Words in each case.
    pub words: Option<u64>,
    /// The seed of the stimulus, and of the samples.
    pub seed: Option<u64>,
}

impl Suite {
    /// Reads a file. The paths in it are relative to its folder.
    pub fn read(path: &Path) -> Result<Self> {
        let suite =
            Self::parse(&path.display().to_string(), &read_small(path, TomlFile::MAX_BYTES)?)?;
        Ok(Self { folder: path.parent().unwrap_or(Path::new("")).into(), ..suite })
    }

    /// Reads `text`, which messages call `file`. It opens no file and builds no code.
    pub fn parse(file: &str, text: &str) -> Result<Self> {
        let (name, groups) = parse::suite(file, text)?;
        let stem = || Path::new(file).file_stem().unwrap_or_default().to_string_lossy().into();
        let name = name.unwrap_or_else(stem);
        Ok(Self { name, folder: PathBuf::new(), groups })
    }

    /// Every case in order, and a fingerprint that is the same wherever the same cases are run.
    pub fn cases(&self, overrides: Overrides) -> Result<(Vec<Case>, String)> {
        let (mut cases, mut names, mut hash) = (Vec::new(), HashSet::new(), Sha256::new());
        let groups = self.groups.iter().map(|group| group.for_each_config(&self.folder));
        for (stream, group) in (0..).zip(groups.collect::<Result<Vec<_>>>()?.concat()) {
            let expanded = match group.samples {
                Some(count) => {
                    let seed = overrides.seed.or(group.base.seed).unwrap_or(1);
                    group.sample(count, Random::new(seed, stream), &self.folder)?
                }
                None => group.expand()?,
            };
            for mut case in expanded {
                if !names.insert(case.name.clone()) {
                    refuse!(
                        "{}: there are two cases named {}; rename one",
                        case.origin,
                        quoted(&case.name)
                    );
                }
                case.number = cases.len() + 1;
                (case.words, case.seed) =
                    (overrides.words.or(case.words), overrides.seed.or(case.seed));
                hash.update(format!("{:?}", (&case.name, case.invocation().arguments())));
                case.locate(&self.folder);
                cases.push(case);
            }
        }
        Ok((cases, format!("{:.16x}", hash.finalize())))
    }
}
