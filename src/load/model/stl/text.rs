//! Text STL.

use glam::DVec3;

use super::solid::Solid;
use crate::load::file::Input;
use crate::load::limits::check_counts;
use crate::load::model::context::ReadContext;
use crate::load::model::polygon::Triangulator;
use crate::load::model::repair;
use crate::load::model::words::{Keyword, Words, number};
use crate::load::parse_error::{ParseError, Parsed, quoted, refuse};
use crate::scene::validate::is_usable;

pub fn read(input: &mut Input, context: &mut ReadContext) -> Parsed<Vec<Solid>> {
    let (mut reader, mut last_line) = (TextReader::default(), 1);
    input.lines(|text, lines_before| {
        for (number, line) in (lines_before + 1..).zip(text.lines()) {
            reader
                .read_line(line)
                .map_err(|it| it.at_line(number).noting_cut(text, lines_before))?;
            last_line = number;
        }
        Ok(())
    })?;
    reader.finish(last_line, context)
}

/// Where in the text's structure the next word falls.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Place {
    #[default]
    Outside,
    Solid,
    /// Its normal is skipped unread, since it may be anything.
    FacetHead,
    FacetCorners,
}

#[derive(Default)]
struct TextReader {
    place: Place,
    solids: Vec<Solid>,
    corners: Vec<DVec3>,
    triangulator: Triangulator,
}

impl TextReader {
    fn finish(mut self, last_line: usize, context: &mut ReadContext) -> Parsed<Vec<Solid>> {
        match self.place {
            Place::Outside if self.solids.is_empty() => {
                refuse!("this is not an STL file: it is text with no \"solid\" or \"facet\" in it");
            }
            Place::Outside => {}
            Place::Solid => {
                context.warn("the file ends with no \"endsolid\", so it may be cut short")
            }
            Place::FacetHead | Place::FacetCorners => {
                return Err(
                    ParseError::new("the file is cut short: it ends in a facet").at_line(last_line)
                );
            }
        }
        self.solids.iter_mut().for_each(|solid| repair::round_as_binary(&mut solid.positions));
        Ok(self.solids)
    }

    fn read_line(&mut self, line: &str) -> Parsed<()> {
        let mut words = Words::new(line);
        while let Some(word) = words.next() {
            match (Keyword::new(word).as_bytes(), self.place) {
                (b"vertex", Place::FacetHead | Place::FacetCorners) => self.vertex(&mut words)?,
                (b"endfacet", Place::FacetHead | Place::FacetCorners) => self.end_facet()?,
                (b"facet", place) => {
                    match place {
                        Place::Outside => self.start_solid(String::new())?,
                        Place::Solid => {}
                        Place::FacetHead | Place::FacetCorners => self.end_facet()?,
                    }
                    self.place = Place::FacetHead;
                }
                (b"solid", Place::Outside | Place::Solid) => self.start_solid(name(&mut words))?,
                (b"endsolid", place) => {
                    if matches!(place, Place::FacetHead | Place::FacetCorners) {
                        self.end_facet()?;
                    }
                    name(&mut words);
                    self.place = Place::Outside;
                }
                (b"end", Place::Solid)
                    if words.rest().to_ascii_lowercase().starts_with("solid") =>
                {
                    self.place = Place::Outside;
                    break;
                }
                (b"end", _) => {
                    if words.next().is_some_and(|word| word.eq_ignore_ascii_case("facet")) {
                        self.end_facet()?;
                    }
                }
                ([b'#' | b';', ..] | [b'/', b'/', ..] | b"color", _) | (_, Place::Outside) => break,
                (b"endloop", Place::FacetCorners) | (_, Place::FacetHead) => {}
                (_, Place::Solid) => refuse!("expected \"facet\", not {}", quoted(word)),
                (_, Place::FacetCorners) => refuse!("expected \"vertex\", not {}", quoted(word)),
            }
        }
        Ok(())
    }

    fn start_solid(&mut self, name: String) -> Parsed<()> {
        self.solids.push(Solid::named(name));
        self.place = Place::Solid;
        check_counts(self.solids.len(), 0)
    }

    fn vertex(&mut self, words: &mut Words) -> Parsed<()> {
        let mut coordinate = || match words.next() {
            Some(word) => number(word),
            None => refuse!("the line is cut short: a vertex needs three coordinates"),
        };
        let corner = DVec3::new(coordinate()?, coordinate()?, coordinate()?);
        if !is_usable(corner) {
            refuse!("{}", repair::UNUSABLE);
        }
        self.corners.push(corner);
        self.place = Place::FacetCorners;
        Ok(())
    }

    fn end_facet(&mut self) -> Parsed<()> {
        let (Some(solid), 3..) = (self.solids.last_mut(), self.corners.len()) else {
            refuse!("a facet needs three vertices, and this one has {}", self.corners.len());
        };
        for triangle in self.triangulator.cut(self.corners.iter().copied())? {
            solid.add(triangle.map(|corner| self.corners[corner as usize]), None)?;
        }
        self.corners.clear();
        self.place = Place::Solid;
        Ok(())
    }
}

/// A solid's name runs to the end of the line, or to a facet if the file is all one line.
fn name(words: &mut Words) -> String {
    let starts_facet = |words: &Words| {
        let pair = words.clone().zip(["facet", "normal"]);
        pair.filter(|(word, keyword)| word.eq_ignore_ascii_case(keyword)).count() == 2
    };
    let mut name = Vec::new();
    while !starts_facet(words)
        && let Some(word) = words.next()
    {
        name.push(word);
    }
    name.join(" ").trim_matches('"').into()
}
