//! Reads a design back from its folder.

use std::path::{Component, Path, PathBuf};

use lmecc_model::page::{PageFormat, fingerprint};
use lmecc_model::{Code, Error, Result, refuse};

use super::manifest::Manifest;
use super::sources::Reader;
use super::{Design, module_name, page_entry};
use crate::{Options, Role};

impl Design {
    /// Reads the manifest that `--design` names and the sources that it lists, edited or not.
    pub fn load(design: &Path) -> Result<Self> {
        let path = Manifest::path_for(design);
        let (manifest, options, code, page) = checked_manifest(&path)?;
        let folder = path.parent().unwrap_or(design);
        let mut reader = Reader::new(folder);
        let read = |name: &String| Ok((name.clone(), reader.read(&folder.join(name))?));
        let files = manifest.files.iter().map(read).collect::<Result<_>>()?;
        let included = reader.finish()?;
        let paths = manifest.files.iter().map(|name| folder.join(name));
        let paths = paths.chain(included.iter().map(|file| file.path.clone()));
        let paths = paths.chain([path.clone()]).collect();
        Ok(Self { manifest, options, code, page, files, included, paths })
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

fn checked_manifest(path: &Path) -> Result<(Manifest, Options, Code, Option<PageFormat>)> {
    let manifest = Manifest::read(path)?;
    let (options, code, page) =
        check(&manifest).map_err(|error| Error::Invalid(format!("{}: {error}", path.display())))?;
    Ok((manifest, options, code, page))
}

/// A manifest's names go into tool scripts and its sizes into test benches, so none is taken on trust.
fn check(manifest: &Manifest) -> Result<(Options, Code, Option<PageFormat>)> {
    let options = Options::from_map(&manifest.options)?;
    let (code, page) = options.check_as_stored()?;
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
        || manifest.fingerprint != fingerprint(&code, page.as_ref())
    {
        refuse!("its sizes or its fingerprint are not those of its options; run lmecc gen again");
    }
    for (role, entry, stages) in [
        (Role::Encoder, &manifest.encoder, options.hw.enc_stages),
        (Role::Decoder, &manifest.decoder, options.hw.dec_stages),
    ] {
        if entry.module != module_name(&options.hw, role) || Some(entry.latency) != stages {
            refuse!(
                "the {}'s module or latency is not that of its options; run lmecc gen again",
                role.key()
            );
        }
    }
    for (role, entry) in
        [(Role::PageWriter, &manifest.page_writer), (Role::PageReader, &manifest.page_reader)]
    {
        if *entry != page_entry(&options, role) {
            refuse!("its {} is not that of its options; run lmecc gen again", role.key());
        }
    }
    let stays_inside = |name: &&String| {
        Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
    };
    if let Some(name) = manifest.files.iter().find(|name| !stays_inside(name)) {
        refuse!("the file {name:?} is not inside the folder");
    }
    let mut listed = std::collections::HashSet::new();
    if let Some(name) = manifest.files.iter().find(|name| !listed.insert(*name)) {
        refuse!("it lists the file {name:?} twice");
    }
    if manifest.files.is_empty() {
        refuse!("it lists no files");
    }
    Ok((options, code, page))
}
