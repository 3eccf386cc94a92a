//! `--rows` on the commands that read a channel, where it has two meanings.

use clap::{ArgAction, ArgMatches, Args, Command, FromArgMatches};
use lmecc_model::CodeOptions;
use lmecc_model::channel::Side;

const HELP: &str = "written or read: what each row of a --channel matrix is, where no label says. \
                    A number, for array: rows, which is the length of a burst. Give it twice for both";

/// Flags that include CODE, with `--rows written|read` beside its `--rows N`.
pub struct WithRows<T> {
    flags: T,
    pub side: Option<Side>,
}

#[derive(Clone)]
enum Rows {
    OfArray(u32),
    OfChannel(Side),
}

fn parse(text: &str) -> Result<Rows, &'static str> {
    let rows = Side::named(text).map(Rows::OfChannel).or(text.parse().ok().map(Rows::OfArray));
    rows.ok_or("expected `written` or `read` for a channel, or a whole number for an array code")
}

impl<T: Args + AsMut<CodeOptions>> Args for WithRows<T> {
    fn augment_args(command: Command) -> Command {
        T::augment_args(command).mut_arg("rows", |rows| {
            let rows = rows.value_parser(parse).action(ArgAction::Append);
            rows.value_name("written|read|N").help(HELP)
        })
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<T: FromArgMatches + AsMut<CodeOptions>> FromArgMatches for WithRows<T> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        // The values are taken out first, since `T` expects only a number there.
        let mut matches = matches.clone();
        let values = matches.remove_many("rows");
        let mut parsed = Self { flags: T::from_arg_matches_mut(&mut matches)?, side: None };
        for value in values.into_iter().flatten() {
            match value {
                Rows::OfArray(rows) => parsed.flags.as_mut().rows = Some(rows),
                Rows::OfChannel(side) => parsed.side = Some(side),
            }
        }
        Ok(parsed)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|parsed| *self = parsed)
    }
}

impl<T> std::ops::Deref for WithRows<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.flags
    }
}
