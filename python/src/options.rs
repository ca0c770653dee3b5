//! Keywords, which arrive as the words of a command line and go through the command's declaration.

use std::collections::BTreeMap;
use std::ffi::OsString;

use clap::{Arg, ArgAction, Args, Command};
use pelure::cli::{
    CheckOptions, DrawOptions, ListOptions, MassOptions, ReviewOptions, ToleranceOptions,
    WriteOptions,
};
use pelure::{Error, LoadOptions, Result};

pub type Words = Vec<OsString>;

fn command<T: Args>() -> Command {
    let mut command =
        T::augment_args(Command::new("pelure")).no_binary_name(true).disable_help_flag(true);
    command.build();
    command
}

fn keyword(option: &Arg) -> String {
    option.get_long().unwrap_or_default().replace('-', "_")
}

/// For each group, its options' keywords, kinds and help.
pub fn declared() -> BTreeMap<&'static str, Vec<(String, &'static str, String)>> {
    let described = |option: &Arg| {
        let kind = match option.get_action() {
            ArgAction::SetTrue => "flag",
            ArgAction::Append => "list",
            _ => "value",
        };
        (keyword(option), kind, option.get_help().map(ToString::to_string).unwrap_or_default())
    };
    let groups = [
        ("clash", command::<CheckOptions>()),
        ("mass", command::<MassOptions>()),
        ("parts", command::<ListOptions>()),
        ("draw", command::<DrawOptions>()),
        ("load", command::<LoadOptions>()),
        ("review", command::<ReviewOptions>()),
        ("tolerance", command::<ToleranceOptions>()),
        ("write", command::<WriteOptions>()),
    ];
    groups.map(|(name, group)| (name, group.get_arguments().map(described).collect())).into()
}

pub fn parse<T: Args>(words: Words) -> Result<T> {
    let mut command = command::<T>();
    let matches = command.try_get_matches_from_mut(words);
    matches.and_then(|it| T::from_arg_matches(&it)).map_err(|error| {
        let text = error.to_string();
        let cause = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
        let renamed =
            |text: String, option: &Arg| text.replace(&option.to_string(), &keyword(option));
        Error::Invalid(command.get_arguments().fold(cause.trim().replace("\n ", ""), renamed))
    })
}
