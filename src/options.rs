//! The groups of flags that commands share, and how they combine with a config file or a design.

use std::path::{Path, PathBuf};
use std::time::Duration;

use lmecc_hdl::{Amount, Core, Design, HwOptions, Image, Manifest, Options, Role, Way};
use lmecc_model::page::{ImageOptions, PageOptions};
use lmecc_model::switch::Switch;
use lmecc_model::{Code, CodeOptions, Result, refuse};

use crate::report::{self, note, warn};

/// CODE, `--config` and `--design`.
#[derive(clap::Args)]
#[command(about = None, long_about = None, mut_arg("code", list_families))]
pub struct CodeArgs {
    /// A folder from `lmecc gen`, taken as it is on disk, in place of the options
    #[arg(long, value_name = "DIR", help_heading = None::<&str>)]
    design: Option<PathBuf>,
    /// A TOML file of options under their long names; a flag beats the file
    #[arg(long, value_name = "FILE.toml", help_heading = None::<&str>)]
    config: Option<PathBuf>,
    #[command(flatten)]
    code: CodeOptions,
}

fn list_families(flag: clap::Arg) -> clap::Arg {
    let names = lmecc_model::codes::family_names();
    flag.help(format!("The family: {} (default), {}", names[0], names[1..].join(", ")))
}

/// CODE and PAGE.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct FormatArgs {
    #[command(flatten)]
    pub code: CodeArgs,
    #[command(flatten)]
    page: PageOptions,
}

/// CODE, PAGE, and how an image lies in its file.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct ImageArgs {
    #[command(flatten)]
    stored: FormatArgs,
    #[command(flatten)]
    image: ImageOptions,
    /// The image is of a memory controller's array of this many bytes
    #[arg(long, value_name = "N", help_heading = "Memory")]
    memory_bytes: Option<Amount>,
    /// The same in words; it needs --seal or --seal=false
    #[arg(long, value_name = "N", help_heading = "Memory")]
    memory_words: Option<u32>,
    /// Whether those words are sealed; --seal=false reads an array of earlier releases
    #[arg(long, switch(), help_heading = "Memory")]
    seal: Option<bool>,
}

/// CODE, PAGE and HW: a design to make, or one to work on.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct DesignArgs {
    #[command(flatten)]
    format: FormatArgs,
    #[command(flatten)]
    hw: HwOptions,
}

/// `--timeout`, for the commands that run a few long tools.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct ToolTimeout {
    /// Give up on a tool that runs this long
    #[arg(long, value_name = "SECONDS", default_value_t = 3600, value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,
}

/// `--core`, for the commands that take each core by itself.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct CoreArgs {
    /// Take this core, and not all of them; repeat it for more
    #[arg(long = "core", value_name = "CORE", value_delimiter = ',')]
    cores: Vec<CoreName>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum CoreName {
    Encoder,
    Decoder,
    PageWriter,
    PageReader,
    Memory,
    Nand,
}

impl CoreArgs {
    /// Those that the flag names.
    pub fn named(&self) -> Vec<Role> {
        let role = |name: &CoreName| match name {
            CoreName::Encoder => Role::Word(Way::Encode),
            CoreName::Decoder => Role::Word(Way::Decode),
            CoreName::PageWriter => Role::Page(Way::Encode),
            CoreName::PageReader => Role::Page(Way::Decode),
            CoreName::Memory => Role::Memory,
            CoreName::Nand => Role::Nand,
        };
        self.cores.iter().map(role).collect()
    }

    /// Those of a design, or all of its cores if none is named.
    pub fn of(&self, design: &Design) -> Result<Vec<Core>> {
        let (roles, mut cores) = (self.named(), design.cores());
        if let Some(&role) = roles.iter().find(|&&role| cores.iter().all(|core| core.role != role))
        {
            let remedy = match role {
                Role::Word(_) => "its word is too long for word cores",
                Role::Page(_) => "page cores come with --page-bytes",
                Role::Memory => "the memory controller comes with --memory-bytes",
                Role::Nand => "it comes with --nand and --nand-controller",
            };
            refuse!("this design has no {}; {remedy}", role.label());
        }
        cores.retain(|core| roles.is_empty() || roles.contains(&core.role));
        Ok(cores)
    }
}

impl AsMut<CodeOptions> for CodeArgs {
    fn as_mut(&mut self) -> &mut CodeOptions {
        &mut self.code
    }
}

impl AsMut<CodeOptions> for DesignArgs {
    fn as_mut(&mut self) -> &mut CodeOptions {
        self.format.code.as_mut()
    }
}

impl ToolTimeout {
    pub fn duration(&self) -> Duration {
        Duration::from_secs(self.timeout.into())
    }
}

impl CodeArgs {
    /// With a command's `others`, which may stand beside `--design`.
    pub fn options_with(&self, others: Options) -> Result<Options> {
        Ok(self.file(&self.flags())?.overlaid(&Options { code: self.code.clone(), ..others }))
    }

    pub fn code(&self) -> Result<Code> {
        self.resolve(self.flags())?.advised(Options::code)
    }

    /// The files that the options come from, and those of their design. No output may replace them.
    pub fn inputs(&self) -> Vec<PathBuf> {
        let manifest = self.design.as_deref().map(Manifest::path_for);
        let design = self.design.as_deref().and_then(|folder| Design::load(folder).ok());
        let sources = design.iter().flat_map(Design::paths).cloned();
        sources.chain(manifest).chain(self.config.clone()).collect()
    }

    fn flags(&self) -> Options {
        Options { code: self.code.clone(), ..Options::default() }
    }

    fn resolve(&self, flags: Options) -> Result<Options> {
        Ok(self.file(&flags)?.overlaid(&flags))
    }

    /// The options of `--design` or of `--config`.
    fn file(&self, flags: &Options) -> Result<Options> {
        match self.folder(flags)? {
            Some(folder) => Options::of_design(folder),
            None => self.config.as_deref().map_or(Ok(Options::default()), Options::read),
        }
    }

    /// `--design`, which stands alone.
    fn folder(&self, flags: &Options) -> Result<Option<&Path>> {
        let Some(folder) = &self.design else { return Ok(None) };
        let config = self.config.as_ref().map(|_| "config".to_owned());
        if let Some(option) = config.or_else(|| flags.to_map().keys().next().cloned()) {
            refuse!(
                "--design takes every option from the folder's manifest; drop --{option}, or drop --design"
            );
        }
        name_other_designs(folder);
        Ok(Some(folder))
    }
}

impl FormatArgs {
    fn flags(&self) -> Options {
        Options { page: self.page.clone(), ..self.code.flags() }
    }
}

impl ImageArgs {
    /// The page format, which must be asked for, and the image's own options.
    pub fn formats(&self) -> Result<(Image, ImageOptions)> {
        let Self { image, memory_bytes, memory_words, seal, .. } = *self;
        let hw = HwOptions { memory_bytes, memory_words, seal, ..HwOptions::default() };
        let options = self.stored.code.resolve(Options { image, hw, ..self.stored.flags() })?;
        let image = options.advised(Options::image)?;
        image.warnings.iter().for_each(warn);
        Ok((image, options.image))
    }

    pub fn inputs(&self) -> Vec<PathBuf> {
        self.stored.code.inputs()
    }
}

impl DesignArgs {
    /// `--design`, as it was given.
    pub fn folder(&self) -> Option<&Path> {
        self.format.code.design.as_deref()
    }

    pub fn inputs(&self) -> Vec<PathBuf> {
        self.format.code.inputs()
    }

    pub fn options(&self) -> Result<Options> {
        self.format.code.resolve(self.flags())
    }

    /// A fresh design, even from the options of a folder.
    pub fn generate(&self) -> Result<Design> {
        let options = self.options()?;
        let _busy = report::busy("generating");
        options.advised(Options::check_for_hardware)?;
        Design::generate(&options)
    }

    /// The design on disk, or else a fresh one.
    pub fn design(&self) -> Result<Design> {
        self.format.code.folder(&self.flags())?.map_or_else(|| self.generate(), Design::load)
    }

    fn flags(&self) -> Options {
        Options { hw: self.hw.clone(), ..self.format.flags() }
    }
}

/// Says which design a folder stands for, if it holds more than one.
pub fn name_other_designs(folder: &Path) {
    let Ok(latest) = Manifest::read(&folder.join(Manifest::FILE_NAME)) else { return };
    for path in Manifest::aside_in(folder) {
        if let Ok(other) = Manifest::read(&path) {
            note(format_args!(
                "note: {0} holds the design {1} too. --design {0} means {2} alone; for {1}, use --design {3}",
                folder.display(),
                other.name(),
                latest.name(),
                path.display()
            ));
        }
    }
}
