//! A design on disk.

use std::fs;
use std::io::Write;
use std::path::{Component, Path};

use lmecc_model::page::PageFormat;
use lmecc_model::{Code, Error, Result, refuse};

use super::manifest::{self, Manifest};
use super::{Design, fingerprint, module_name, page_entry};
use crate::{Options, Role};

/// Far above the largest file that `gen` writes.
const MAX_SOURCE_BYTES: u64 = 1 << 30;

impl Design {
    /// Reads the manifest in `folder` and the sources that it lists, edited or not.
    pub fn load(folder: &Path) -> Result<Self> {
        let is_manifest = folder.is_file() && folder.ends_with(manifest::FILE_NAME);
        let folder = folder.parent().filter(|_| is_manifest).unwrap_or(folder);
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

    /// Writes every file and the manifest. Unless `force` is set, it replaces only files that the
    /// folder's manifest shows to be its own and unchanged. It gives the names written.
    pub fn write(&self, folder: &Path, force: bool) -> Result<Vec<String>> {
        let manifest_text = self.manifest.sealed_text();
        let named = self.files.iter().map(|(name, text)| (name.as_str(), text));
        let files: Vec<_> = named.chain([(manifest::FILE_NAME, &manifest_text)]).collect();

        let earlier = Manifest::read(folder).ok();
        for &(name, text) in &files {
            let path = folder.join(name);
            let Ok(metadata) = fs::symlink_metadata(&path) else { continue };
            if metadata.is_dir() {
                refuse!("{} is a folder; move it, or choose another -o", path.display());
            }
            let is_ours = |contents: Vec<u8>| {
                contents == text.as_bytes()
                    || earlier
                        .as_ref()
                        .is_some_and(|manifest| manifest.vouches_for(name, &contents))
            };
            if !(force || metadata.is_file() && fs::read(&path).is_ok_and(is_ours)) {
                refuse!(
                    "{} was edited, or was not written by lmecc; choose another -o, or replace it with --force",
                    path.display()
                );
            }
        }

        // Nothing takes its name until everything is on disk, so a full disk leaves the old design whole.
        fs::create_dir_all(folder).map_err(Error::io(folder.display()))?;
        let staging = tempfile::Builder::new()
            .prefix(".lmecc")
            .tempdir_in(folder)
            .map_err(Error::io(folder.display()))?;
        for &(name, text) in &files {
            let written = fs::File::create(staging.path().join(name))
                .and_then(|mut file| file.write_all(text.as_bytes()));
            written.map_err(Error::io(folder.join(name).display()))?;
        }
        for &(name, _) in &files {
            fs::rename(staging.path().join(name), folder.join(name))
                .map_err(Error::io(folder.join(name).display()))?;
        }
        if let Some(earlier) = &earlier {
            self.remove_leftovers(folder, earlier);
        }
        Ok(files.into_iter().map(|(name, _)| name.to_owned()).collect())
    }

    /// Removes the unchanged files that an earlier design of the same name had and this one lacks,
    /// such as page cores. They would no longer match the rest, and no manifest would vouch for them.
    fn remove_leftovers(&self, folder: &Path, earlier: &Manifest) {
        if earlier.encoder.module != self.manifest.encoder.module {
            return;
        }
        let is_plain = |name: &str| Path::new(name).file_name().is_some_and(|file| file == name);
        for name in earlier.written.keys().filter(|name| *name != manifest::FILE_NAME) {
            let path = folder.join(name);
            let is_leftover = is_plain(name)
                && !self.manifest.written.contains_key(name)
                && fs::symlink_metadata(&path).is_ok_and(|metadata| metadata.is_file())
                && fs::read(&path).is_ok_and(|contents| earlier.vouches_for(name, &contents));
            if is_leftover {
                _ = fs::remove_file(path);
            }
        }
    }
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
