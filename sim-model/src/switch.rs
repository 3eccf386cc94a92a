//! Flags that are on or off.

/// For `#[arg(switch())]` on an `Option<bool>`.
pub trait Switch {
    /// `--flag` turns it on, and `--flag=false` turns off what a config file turned on.
    #[must_use]
    fn switch(self) -> Self;
}

impl Switch for clap::Arg {
    fn switch(self) -> Self {
        let optional_value =
            self.num_args(0..=1).require_equals(true).default_missing_value("true");
        optional_value.value_name("BOOL").hide_possible_values(true)
    }
}
