//! The options of the comparison, which `pelure test` and `pelure diff` share.

use pelure::{Region, Tolerance};

#[derive(clap::Args)]
#[command(next_help_heading = "Comparison")]
pub struct ToleranceOptions {
    /// How far any channel of any pixel may be off, of 255 [default: 3].
    #[arg(long, value_name = "LEVELS")]
    tolerance: Option<u8>,
    /// The most changed pixels that may lie together [default: 12].
    #[arg(long, value_name = "PIXELS")]
    max_spot: Option<u32>,
    /// The most stray pixels in all, as a share of the picture [default: 0.4].
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent)]
    max_strays: Option<f64>,
    /// A region not to compare, in pixels from the top left; may be repeated.
    #[arg(long, value_name = "X,Y,WIDTH,HEIGHT", value_parser = parse_region)]
    ignore: Vec<Region>,
}

impl ToleranceOptions {
    pub fn apply(&self, tolerance: &mut Tolerance) {
        tolerance.levels = self.tolerance.unwrap_or(tolerance.levels);
        tolerance.max_spot = self.max_spot.unwrap_or(tolerance.max_spot);
        tolerance.max_strays = self.max_strays.unwrap_or(tolerance.max_strays);
        tolerance.ignore.extend(&self.ignore);
    }
}

fn parse_percent(text: &str) -> Result<f64, &'static str> {
    let percent = text.trim_end_matches('%').parse().ok();
    percent.filter(|it| (0.0..=100.0).contains(it)).ok_or("expected a number from 0 to 100")
}

fn parse_region(text: &str) -> Result<Region, &'static str> {
    let numbers: Result<Vec<u32>, _> = text.split(',').map(|it| it.trim().parse()).collect();
    match numbers.as_deref() {
        Ok(&[x, y, width @ (1..), height @ (1..)]) => Ok(Region { x, y, width, height }),
        _ => Err("expected X,Y,WIDTH,HEIGHT with a size of at least 1, such as 0,0,200,40"),
    }
}
