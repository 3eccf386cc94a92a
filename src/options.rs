//! The groups of flags that commands share, and how they combine with a config file.

use std::path::PathBuf;
use std::time::Duration;

use lmecc_hdl::{Design, HwOptions, Options};
use lmecc_model::page::PageOptions;
use lmecc_model::{Code, CodeOptions, Result, refuse};

/// CODE, and `--config`.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct CodeArgs {
    /// A TOML file of options under their long names; a flag beats the file
    #[arg(long, value_name = "FILE.toml", help_heading = None::<&str>)]
    pub config: Option<PathBuf>,
    #[command(flatten)]
    code: CodeOptions,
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

/// CODE, PAGE and HW.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct HardwareArgs {
    #[command(flatten)]
    format: FormatArgs,
    #[command(flatten)]
    hw: HwOptions,
}

/// A design to work on: a folder, or the options for a fresh one.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct DesignArgs {
    /// A folder from `lmecc gen`, taken as it is on disk, in place of the options
    #[arg(long, value_name = "DIR", help_heading = None::<&str>)]
    pub design: Option<PathBuf>,
    #[command(flatten)]
    hardware: HardwareArgs,
}

/// `--timeout`, for the commands that run a few long tools.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct ToolTimeout {
    /// Give up on a tool that runs this long
    #[arg(long, value_name = "SECONDS", default_value_t = 3600, value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,
}

impl ToolTimeout {
    pub fn duration(&self) -> Duration {
        Duration::from_secs(self.timeout.into())
    }
}

impl CodeArgs {
    pub fn code(&self) -> Result<Code> {
        Code::new(&self.over_config(self.flags())?.code)
    }

    fn flags(&self) -> Options {
        Options { code: self.code.clone(), ..Options::default() }
    }

    fn over_config(&self, flags: Options) -> Result<Options> {
        match &self.config {
            Some(path) => Options::read(path)?.overlaid(&flags),
            None => Ok(flags),
        }
    }
}

impl FormatArgs {
    pub fn options(&self) -> Result<Options> {
        self.code.over_config(self.flags())
    }

    fn flags(&self) -> Options {
        Options { page: self.page.clone(), ..self.code.flags() }
    }
}

impl HardwareArgs {
    pub fn options(&self) -> Result<Options> {
        self.format.code.over_config(self.flags())
    }

    fn flags(&self) -> Options {
        Options { hw: self.hw.clone(), ..self.format.flags() }
    }
}

impl DesignArgs {
    /// The files that `design` was read from, which no output may replace.
    pub fn inputs(&self, design: &Design) -> Vec<PathBuf> {
        let in_folder = self.design.iter().flat_map(|folder| design.paths_in(folder));
        in_folder.chain(self.hardware.format.code.config.clone()).collect()
    }

    pub fn design(&self) -> Result<Design> {
        let Some(folder) = &self.design else { return Design::generate(&self.hardware.options()?) };
        let config = self.hardware.format.code.config.as_ref().map(|_| "config".to_owned());
        if let Some(option) =
            config.or_else(|| self.hardware.flags().to_map().keys().next().cloned())
        {
            refuse!(
                "--design takes every option from the folder's manifest; drop --{option}, or drop --design"
            );
        }
        Design::load(folder)
    }
}
