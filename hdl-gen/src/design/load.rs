//! Reads a design back from its folder.

use std::fs;
use std::path::{Component, Path, PathBuf};

use lmecc_model::page::{PageFormat, fingerprint};
use lmecc_model::{Code, Error, Result, refuse};

use super::manifest::{self, Manifest};
use super::{Design, module_name, page_entry};
use crate::{Options, Role};

/// Far above the largest file that `gen` writes.
const MAX_SOURCE_BYTES: u64 = 1 << 30;

impl Design {
    /// The files that [`load`](Self::load) read in `folder`.
    pub fn paths_in(&self, folder: &Path) -> Vec<PathBuf> {
        let names = self.manifest.files.iter().map(String::as_str).chain([manifest::FILE_NAME]);
        names.map(|name| folder_of(folder).join(name)).collect()
    }

    /// Reads the manifest in `folder` and the sources that it lists, edited or not.
    pub fn load(folder: &Path) -> Result<Self> {
        let folder = folder_of(folder);
        let manifest = Manifest::read(folder)?;
        let in_manifest = |error| {
            Error::Invalid(format!("{}: {error}", folder.join(manifest::FILE_NAME).display()))
        };
        let (options, code, page) = check(&manifest).map_err(in_manifest)?;
        let read = |name: &String| {
            let path = folder.join(name);
            let metadata = fs::metadata(&path).map_err(Error::io(path.display()))?;
            if !metadata.is_file() || metadata.len() > MAX_SOURCE_BYTES {
                refuse!(
                    "{}: not a plain file of at most {} MiB",
                    path.display(),
                    MAX_SOURCE_BYTES >> 20
                );
            }
            let bytes = fs::read(&path).map_err(Error::io(path.display()))?;
            // Editors add a byte-order mark, which Verilog tools reject.
            Ok((
                name.clone(),
                String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').to_owned(),
            ))
        };
        let files = manifest.files.iter().map(read).collect::<Result<_>>()?;
        Ok(Self { manifest, options, code, page, files })
    }
}

/// Users may name the manifest in place of its folder.
fn folder_of(path: &Path) -> &Path {
    let is_manifest = path.is_file() && path.ends_with(manifest::FILE_NAME);
    path.parent().filter(|_| is_manifest).unwrap_or(path)
}

/// A manifest's names go into tool scripts and its sizes into test benches, so none is taken on trust.
fn check(manifest: &Manifest) -> Result<(Options, Code, Option<PageFormat>)> {
    let options = Options::from_map(&manifest.options)?;
    let (code, page) = options.check()?;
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
    if manifest.files.is_empty() {
        refuse!("it lists no files");
    }
    Ok((options, code, page))
}
