//! Turns one file into another a page at a time, on all cores and in constant memory.

use std::fs::{self, File};
use std::io::{Read, Seek, Write};
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};

use lmecc_flow::output::PendingFile;
use lmecc_flow::stream;
use lmecc_hdl::Image;
use lmecc_model::page::{HexReader, ImageOptions, PageFormat, write_hex};
use lmecc_model::read::lines::Lines;
use lmecc_model::{Error, Result, refuse};
use rayon::prelude::*;

use crate::options::ImageArgs;
use crate::report::{self, Format};
use crate::spare::{SpareInput, SpareOutput};

/// What a batch holds for each thread, unless one page is more.
const CELLS_PER_THREAD: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    ToCells,
    ToBytes,
}

/// A conversion whose options and files are checked.
pub struct Transfer {
    pub page: PageFormat,
    pub fingerprint: String,
    pub first_page: u32,
    /// The words of the array, if the image is of one.
    array_words: Option<usize>,
    /// The output goes where the report would, so there must be no report.
    pub fills_stdout: bool,
    /// Those of a block whose marker is heeded.
    pub block_pages: Option<usize>,
    pub skips_bad: bool,
    /// What was left over of a NAND dump that ends within a page.
    pub cut_bytes: u64,
    direction: Direction,
    image: ImageOptions,
    /// The bytes of a page as `input` gives it, and in the output.
    lengths: [usize; 2],
    input: Input,
    input_name: PathBuf,
    /// Unknown for a pipe, and for text.
    input_length: Option<u64>,
    output: PendingFile,
    output_name: PathBuf,
    spare: Option<SpareInput>,
    /// All the files that no output may replace.
    inputs: Vec<PathBuf>,
}

enum Input {
    Bytes(File),
    Words(Box<HexReader<'static>>),
}

impl Transfer {
    pub fn new(
        direction: Direction,
        stored: &ImageArgs,
        (input_name, spare_name): (&Path, Option<&Path>),
        output_name: &Path,
        format: &Format,
    ) -> Result<Self> {
        let (Image { page, words: array_words, fingerprint, .. }, image) = stored.formats()?;
        let in_image = image.page_length(&page)?;
        let block_pages = image.block_pages(&page)?;
        let (input_name, output_name) =
            (or_stream(input_name, "/dev/stdin"), or_stream(output_name, "/dev/stdout"));
        let mut input = stream::open(input_name).map_err(Error::io(input_name.display()))?;
        let metadata = input.metadata().map_err(Error::io(input_name.display()))?;
        if metadata.is_dir() {
            refuse!("{} is a folder; name a file in it", input_name.display());
        }
        let input_length = input.stream_position().ok().filter(|_| metadata.is_file());
        let input_length = input_length.map(|start| metadata.len().saturating_sub(start));
        let (lengths, input, input_length) = match direction {
            Direction::ToCells => {
                ([page.data_bytes(), in_image], Input::Bytes(input), input_length)
            }
            Direction::ToBytes if image.is_hex() => {
                let lines = Lines::new(&input_name.display().to_string(), input)?;
                let words = Input::Words(HexReader::new(&page, lines).into());
                ([page.stored_bytes(), page.page_bytes()], words, None)
            }
            Direction::ToBytes => {
                let length = input_length.filter(|_| page.nand().is_none());
                check_image_length(in_image, image, input_name, length.unwrap_or(0))?;
                ([in_image, page.data_bytes()], Input::Bytes(input), input_length)
            }
        };
        let fills_stdout = is_stdout(output_name);
        if fills_stdout && format.json {
            refuse!("--json and -o would both write to standard output; give -o a file");
        }
        let spare_name = spare_name.map(|name| or_stream(name, "/dev/stdin"));
        let spare = spare_name.map(|name| SpareInput::open(&page, name, input_name)).transpose()?;
        let mut inputs = stored.inputs();
        inputs.extend(spare_name.into_iter().chain([input_name]).map(PathBuf::from));
        let output = create(output_name, &inputs)?;
        let (input_name, output_name) = (input_name.into(), output_name.into());
        let transfer = Self {
            page,
            fingerprint,
            first_page: image.first_page.unwrap_or(0),
            array_words,
            fills_stdout,
            block_pages,
            skips_bad: image.skip_bad == Some(true),
            cut_bytes: 0,
            direction,
            image,
            lengths,
            input,
            input_name,
            input_length,
            output,
            output_name,
            spare,
            inputs,
        };
        transfer.check_room(input_length.unwrap_or(0))?;
        Ok(transfer)
    }

    /// A second output, for the spare bytes of the pages that are read.
    pub fn spare_output(&mut self, name: &Path, format: &Format) -> Result<SpareOutput> {
        let name = or_stream(name, "/dev/stdout");
        if is_stdout(name) && format.json {
            refuse!("--json and --spare would both write to standard output; give --spare a file");
        }
        self.fills_stdout |= is_stdout(name);
        SpareOutput::new(&self.page, name, &self.output_name, || create(name, &self.inputs))
    }

    /// The bytes that a page takes in the image that is read, unless that is text.
    pub fn stride(&self) -> Option<usize> {
        (!self.image.is_hex()).then_some(self.lengths[0])
    }

    /// A refusal or a warning, with the name of the input.
    pub fn of_input(&self, message: impl std::fmt::Display) -> String {
        format!("{}: {message}", self.input_name.display())
    }

    /// Puts the output in its place.
    pub fn commit(self) -> Result<()> {
        self.output.commit()
    }

    /// Passes every page and its spare bytes through `convert`, under its number. What that finds goes to
    /// `record` in order, a block or else a page at a time, which says whether those pages go to the output.
    /// Gives the length of the input. A page that is read comes with the rest of its stride.
    pub fn run<T: Send>(
        &mut self,
        convert: impl Fn(&PageFormat, &[u8], &[u8], &mut [u8]) -> Result<T> + Sync,
        mut record: impl FnMut(&[T]) -> Result<bool>,
    ) -> Result<u64> {
        let (page, direction, image, [from, to]) =
            (self.page.clone(), self.direction, self.image, self.lengths);
        let cells = page.stored_bytes();
        let convert =
            |page: &PageFormat, taken: &[u8], spare: &[u8], made: &mut [u8]| match direction {
                Direction::ToBytes => convert(page, taken, spare, made),
                Direction::ToCells if image.is_hex() => {
                    let mut stored = vec![0; cells];
                    convert(page, taken, spare, &mut stored)
                        .inspect(|_| write_hex(page, &stored, made))
                }
                Direction::ToCells => convert(page, taken, spare, &mut made[..cells]),
            };
        let longest = from.max(to).max(cells).max(256);
        let block = self.block_pages.unwrap_or(1);
        let pages = rayon::current_num_threads() * CELLS_PER_THREAD.div_ceil(longest);
        let batch = pages.next_multiple_of(block) * from;
        let progress = match self.input_length {
            Some(length) => report::progress(length.div_ceil(from as u64), "pages"),
            None => indicatif::ProgressBar::new_spinner().with_message("pages"),
        };

        // While one batch is converted, the one before is written and the one after is read.
        let [mut taken, mut made, mut next, mut done] = [const { Vec::new() }; 4];
        let mut length = self.read(&mut taken, batch)?;
        let mut first = u64::from(self.first_page);
        while !taken.is_empty() {
            let at_end = taken.len() < batch;
            if direction == Direction::ToBytes && page.nand().is_some() {
                self.cut_bytes = length % from as u64;
                taken.truncate(taken.len() / from * from);
            } else if direction == Direction::ToBytes {
                check_image_length(from, image, &self.input_name, length)?;
            }
            self.check_room(length)?;
            taken.resize(taken.len().next_multiple_of(from), 0xFF);
            let count = (taken.len() / from) as u64;
            let spare = self.spare.as_mut().map_or(Ok(Vec::new()), |it| it.read(count))?;
            let spare_of = |at: usize| {
                let each = spare.len() / count as usize;
                &spare[at * each..][..each]
            };
            // What a stride leaves after the cells is never written again.
            made.resize(taken.len() / from * to, 0xFF);
            let (read, findings) = rayon::join(
                || {
                    self.write(&done)?;
                    self.read(&mut next, if at_end { 0 } else { batch })
                },
                || {
                    let pages = taken.par_chunks(from).zip(made.par_chunks_mut(to));
                    let convert = |(at, (taken, made))| {
                        convert(
                            &page.numbered((first + at as u64) as u32),
                            taken,
                            spare_of(at),
                            made,
                        )
                    };
                    pages.enumerate().map(convert).collect::<Result<Vec<T>>>()
                },
            );
            length += read?;
            let mut kept = 0;
            for (findings, start) in findings?.chunks(block).zip((0..).step_by(block * to)) {
                let bytes = if record(findings)? { findings.len() * to } else { 0 };
                if kept < start {
                    made.copy_within(start..start + bytes, kept);
                }
                kept += bytes;
            }
            made.truncate(kept);
            first += count;
            progress.inc(count);
            (taken, next, made, done) = (next, taken, done, made);
        }
        self.write(&done)?;
        progress.finish_and_clear();
        self.spare.take().map_or(Ok(()), SpareInput::finish)?;
        if length == 0 {
            report::warn(format_args!(
                "{} is empty, so it holds no page, and nothing was written to {}",
                self.input_name.display(),
                self.output_name.display()
            ));
        }
        Ok(length)
    }

    /// Refuses an input of at least `length` bytes if the array, or the page numbers, cannot hold it.
    fn check_room(&self, length: u64) -> Result<()> {
        let (name, pages) = (self.input_name.display(), length.div_ceil(self.lengths[0] as u64));
        let room = self.array_words.map(|words| words.saturating_sub(self.first_page as usize));
        match room.filter(|&words| pages > words as u64) {
            Some(words) if self.direction == Direction::ToCells => refuse!(
                "{name} is longer than the {} bytes that the array's {words} words hold; cut it, or \
                 generate the design with more --memory-bytes",
                words * self.page.page_bytes()
            ),
            Some(words) => {
                refuse!("{name} has more than the array's {words} words; is it of another design?")
            }
            None if self.page.scrambles() && u64::from(self.first_page) + pages > 1 << 32 => {
                refuse!(
                    "{name}: its pages run past the last number, {}; use a lower --first-page, or larger pages",
                    u32::MAX
                )
            }
            None => Ok(()),
        }
    }

    fn read(&mut self, buffer: &mut Vec<u8>, most: usize) -> Result<u64> {
        buffer.clear();
        buffer.reserve(most);
        match &mut self.input {
            Input::Bytes(file) => {
                let read = file.take(most as u64).read_to_end(buffer);
                read.map_err(Error::io(self.input_name.display()))?;
            }
            Input::Words(words) => words.read(most / self.lengths[0], buffer)?,
        }
        Ok(buffer.len() as u64)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.output.write_all(bytes).map_err(Error::io(self.output_name.display()))
    }
}

/// `-` stands for a standard stream.
fn or_stream<'a>(name: &'a Path, stream: &'static str) -> &'a Path {
    if name == Path::new("-") { Path::new(stream) } else { name }
}

/// An output that replaces any file but `inputs`.
fn create(name: &Path, inputs: &[PathBuf]) -> Result<PendingFile> {
    PendingFile::create(name, &Vec::from_iter(inputs.iter().map(PathBuf::as_path)), |_| true)
}

/// As in "1 page" and "2 pages".
pub fn counted(count: u64, unit: &str) -> String {
    format!("{count} {unit}{}", if count == 1 { "" } else { "s" })
}

fn check_image_length(cells: usize, image: ImageOptions, name: &Path, length: u64) -> Result<()> {
    let cells = cells as u64;
    let (pages, rest) = (length / cells, length % cells);
    if rest != 0 {
        refuse!(
            "{}: {length} bytes are no whole number of pages: with these options {} \
             {cells} bytes, so expected {}{} bytes; is it cut short, or written with other options?",
            name.display(),
            if image.stride.is_some() { "each page takes" } else { "a page's cells take" },
            if pages > 0 { format!("{} or ", pages * cells) } else { String::new() },
            (pages + 1) * cells
        );
    }
    Ok(())
}

/// A terminal and `/dev/null` take both the output and the report without harm.
fn is_stdout(path: &Path) -> bool {
    let (Ok(file), Ok(stdout)) = (fs::metadata(path), fs::metadata("/dev/stdout")) else {
        return false;
    };
    stream::is_same_file(&file, &stdout) && !file.file_type().is_char_device()
}
