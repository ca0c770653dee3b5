//! `--section`, which may be given up to three times.

use clap::error::ErrorKind;
use clap::{ArgMatches, Args, Command, FromArgMatches};
use pelure::{Section, SectionPlane};

use super::options::parse_axis;

/// All that were given, as one.
#[derive(Clone)]
pub struct Sections(pub Option<Section>);

#[derive(Args)]
#[command(about = None, long_about = None)]
struct Given {
    /// Cut away what is above VALUE on x, y or z (below it for -x, -y, -z), by default through the
    /// middle, and cap the cut. With two or three, only what is beyond them all.
    #[arg(long, value_name = "AXIS[=VALUE]", value_parser = parse_plane, allow_hyphen_values = true)]
    section: Vec<SectionPlane>,
}

fn parse_plane(text: &str) -> Result<SectionPlane, &'static str> {
    let (axis, value) = text.split_once('=').map_or((text, None), |(axis, it)| (axis, Some(it)));
    let normal =
        parse_axis(axis).map_err(|_| "expected x, y, z, -x, -y or -z, as in z or -x=12.5")?;
    let number = |text: &str| text.trim().parse::<f64>().ok().filter(|it| it.is_finite());
    let value = value.map(|it| number(it).ok_or("expected a number after the =")).transpose()?;
    Ok(SectionPlane { point: value.map(|it| normal.abs() * it + 0.0), normal })
}

impl FromArgMatches for Sections {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let planes = Given::from_arg_matches(matches)?.section;
        if planes.len() > 3 {
            return Err(clap::Error::raw(
                ErrorKind::TooManyValues,
                "a section has at most three planes\n",
            ));
        }
        Ok(Self(planes.first().map(|first| Section {
            caps: true,
            through_middle: first.point.is_none(),
            others: [1, 2].map(|it| planes.get(it).copied()),
            ..Section::new(first.point.unwrap_or_default(), first.normal)
        })))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0 = Self::from_arg_matches(matches)?.0.or(self.0);
        Ok(())
    }
}

impl Args for Sections {
    fn augment_args(command: Command) -> Command {
        Given::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Given::augment_args_for_update(command)
    }
}
