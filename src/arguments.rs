//! What clap alone would make of a command line in a way that nobody means.

use std::any::TypeId;
use std::ffi::OsString;
use std::path::PathBuf;

use clap::error::ErrorKind;
use clap::{Arg, ArgAction, Parser};

/// Parses the command line, or ends the program as clap does.
pub fn parse<T: Parser>() -> T {
    let files =
        |flag: Arg| if names_one_file(&flag) { flag.action(ArgAction::Append) } else { flag };
    let mut command = T::command().mut_subcommands(|command| command.mut_args(files));
    let matches = command.clone().get_matches_from(with_whole_guard(std::env::args_os().collect()));
    // A later flag beats an earlier one, but two files are easily taken to be both read, or both written.
    if let Some((name, given)) = matches.subcommand() {
        let plain = T::command();
        let flags = plain.find_subcommand(name).into_iter().flat_map(|own| own.get_arguments());
        for flag in flags.filter(|flag| names_one_file(flag)) {
            if given.get_raw(flag.get_id().as_str()).is_some_and(|files| files.len() > 1) {
                let short =
                    flag.get_short().map(|letter| format!("-{letter}/")).unwrap_or_default();
                let long = flag.get_long().unwrap_or_default();
                let cause =
                    format!("{short}--{long} is given more than once, and takes only one name");
                command.error(ErrorKind::ArgumentConflict, cause).exit();
            }
        }
    }
    T::from_arg_matches(&matches).unwrap_or_else(|error| error.exit())
}

fn names_one_file(flag: &Arg) -> bool {
    !flag.is_positional()
        && matches!(flag.get_action(), ArgAction::Set)
        && flag.get_value_parser().type_id() == TypeId::of::<PathBuf>()
}

/// `--guard` may stand without its value, so the next word is that value only if it is a number.
fn with_whole_guard(mut words: Vec<OsString>) -> Vec<OsString> {
    let flags = words.iter().position(|word| word == "--").unwrap_or(words.len());
    for at in 1..flags {
        let is_number = words[at].to_str().is_some_and(|word| word.parse::<i128>().is_ok());
        if words[at - 1] == "--guard" && !is_number {
            words[at - 1] = "--guard=1".into();
        }
    }
    words
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn no_other_flag_can_take_a_file_for_its_optional_value() {
        let mut cli = crate::Cli::command();
        cli.build();
        let mut found = std::collections::BTreeSet::new();
        for command in cli.get_subcommands().filter(|it| it.get_positionals().next().is_some()) {
            let may_take = |flag: &&clap::Arg| {
                let values = flag.get_num_args().unwrap();
                values.min_values() == 0 && values.takes_values() && !flag.is_require_equals_set()
            };
            found.extend(command.get_opts().filter(may_take).filter_map(clap::Arg::get_long));
        }
        assert_eq!(Vec::from_iter(found), ["guard"]);
    }
}
