//! Reads a design back from its folder.

use std::path::{Component, Path, PathBuf};

use lmecc_model::page::PageFormat;
use lmecc_model::stream::Part;
use lmecc_model::{Error, Result, refuse};

use super::cores::Design;
use super::manifest::{Manifest, MemoryEntry, NandEntry};
use super::sources::Reader;
use crate::circuits::has_word_cores;
use crate::interface::{Role, Way};
use crate::options::{Options, Stored};

impl Design {
    /// Reads the manifest that `--design` names and the sources that it lists, edited or not.
    pub fn load(design: &Path) -> Result<Self> {
        let path = Manifest::path_for(design);
        let (manifest, options, stored) = checked_manifest(&path)?;
        let folder = path.parent().unwrap_or(design);
        let mut reader = Reader::new(folder);
        let read = |name: &String| Ok((name.clone(), reader.read(&folder.join(name))?));
        // Only `prove` needs the reference modules, and only `cosim` the driver, so a copy may leave them out.
        let driver = manifest.driver_files();
        let present =
            manifest.reference.iter().chain(&driver).filter(|name| folder.join(name).exists());
        let files: Vec<_> =
            manifest.files.iter().chain(present).map(read).collect::<Result<_>>()?;
        let included = reader.finish()?;
        let paths = files.iter().map(|(name, _)| folder.join(name));
        let paths = paths.chain(included.iter().map(|file| file.path.clone()));
        let paths = paths.chain([path.clone()]).collect();
        let design = Self { manifest, options, stored, files, included, paths };
        for core in design.page_cores().into_iter().flatten() {
            if !(1..100).contains(&core.parts.len())
                || !core.parts.iter().all(Part::is_sane)
                || design.pace(&core).is_none()
            {
                refuse!(
                    "{}: the timing of its {} makes no page; run lmecc gen again",
                    path.display(),
                    core.role.label()
                );
            }
        }
        Ok(design)
    }

    /// The files that [`load`](Self::load) read.
    pub fn paths(&self) -> &[PathBuf] {
        &self.paths
    }
}

impl Options {
    /// Those of the manifest that `--design` names.
    pub fn of_design(design: &Path) -> Result<Self> {
        Ok(checked_manifest(&Manifest::path_for(design))?.1)
    }
}

fn checked_manifest(path: &Path) -> Result<(Manifest, Options, Stored)> {
    let manifest = Manifest::read(path)?;
    let (options, stored) =
        check(&manifest).map_err(|error| Error::Invalid(format!("{}: {error}", path.display())))?;
    Ok((manifest, options, stored))
}

/// A manifest's names go into tool scripts and its sizes into test benches, so none is taken on trust.
fn check(manifest: &Manifest) -> Result<(Options, Stored)> {
    let mut options = Options::from_map(&manifest.options)?;
    // A manifest from before there were seals does not mention them.
    options.hw.seal = options.hw.seal.or(options.hw.memory_words.map(|_| false));
    let reads_back = manifest.memory.as_ref().is_some_and(|entry| entry.reads_back);
    let mut stored = options.check_as_stored()?;
    stored.page = stored.page.map(|page| page.as_built(manifest.erased_threshold));
    let Stored { code, page, memory, .. } = &stored;
    let stated = (
        manifest.code.as_str(),
        manifest.q,
        manifest.k,
        manifest.n,
        manifest.cell_bits,
        manifest.data_bits,
    );
    if stated != (code.family(), code.q(), code.k(), code.n(), code.cell_bits(), code.data_bits())
        || manifest.page_cells != page.as_ref().map(PageFormat::page_cells)
        || manifest.fingerprint != stored.fingerprint()
        || manifest.memory
            != memory.as_ref().map(|format| MemoryEntry::of(format, &options.hw, reads_back))
        || manifest.nand
            != stored.nand_controller.as_ref().map(|plan| NandEntry::of(plan, &options.hw))
    {
        refuse!("its sizes or its fingerprint are not those of its options; run lmecc gen again");
    }
    let hw = &options.hw;
    for (way, entry, stages) in [
        (Way::Encode, &manifest.encoder, hw.enc_stages),
        (Way::Decode, &manifest.decoder, hw.dec_stages),
    ] {
        let (role, stated) = (
            Role::Word(way),
            entry.as_ref().map(|entry| (entry.module.clone(), Some(entry.latency))),
        );
        if stated != has_word_cores(code).then(|| (role.module(hw), stages)) {
            refuse!(
                "the {}'s module or latency is not that of its options; run lmecc gen again",
                role.key()
            );
        }
    }
    for (way, entry) in [(Way::Encode, &manifest.page_writer), (Way::Decode, &manifest.page_reader)]
    {
        let role = Role::Page(way);
        if entry.as_ref().map(|entry| entry.module.clone())
            != page.as_ref().map(|_| role.module(hw))
        {
            refuse!("its {} is not that of its options; run lmecc gen again", role.key());
        }
    }
    let stays_inside = |name: &&String| {
        Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
    };
    let names = || manifest.files.iter().chain(&manifest.reference);
    if let Some(name) = names().find(|name| !stays_inside(name)) {
        refuse!("the file {name:?} is not inside the folder");
    }
    let mut listed = std::collections::HashSet::new();
    if let Some(name) = names().find(|name| !listed.insert(*name)) {
        refuse!("it lists the file {name:?} twice");
    }
    if manifest.files.is_empty() {
        refuse!("it lists no files");
    }
    Ok((options, stored))
}
