//! Finite elements, with VTK's numbers and its order of nodes.
//!
//! Each is declared by where its nodes lie and by the terms of its polynomial. Its faces and its shape
//! functions follow from those.

use std::sync::LazyLock;

use glam::DVec3;

pub const EMPTY: u8 = 0;
pub const VERTEX: u8 = 1;
pub const POLY_VERTEX: u8 = 2;
pub const LINE: u8 = 3;
pub const POLY_LINE: u8 = 4;
pub const TRIANGLE: u8 = 5;
pub const TRIANGLE_STRIP: u8 = 6;
pub const POLYGON: u8 = 7;
pub const QUAD: u8 = 9;
pub const TETRA: u8 = 10;
pub const HEXAHEDRON: u8 = 12;
pub const WEDGE: u8 = 13;
pub const PYRAMID: u8 = 14;
pub const QUADRATIC_EDGE: u8 = 21;
pub const QUADRATIC_TRIANGLE: u8 = 22;
pub const QUADRATIC_QUAD: u8 = 23;
pub const QUADRATIC_TETRA: u8 = 24;
pub const BIQUADRATIC_QUAD: u8 = 28;
pub const TRIQUADRATIC_HEXAHEDRON: u8 = 29;
pub const QUADRATIC_LINEAR_QUAD: u8 = 30;
pub const BIQUADRATIC_WEDGE: u8 = 32;
pub const POLYHEDRON: u8 = 42;

pub const MOST_NODES: usize = 27;

/// The powers of the three coordinates, and whether their product is divided by 1 − z.
type Term = ([i32; 3], bool);

pub struct Shape {
    pub node_count: usize,
    pub corner_count: usize,
    /// Each with the number of its corners, and its nodes in the order of its own shape.
    pub faces: Vec<(usize, Vec<u8>)>,
    pub center: DVec3,
    /// Empty for the prisms that have no shape functions.
    terms: Vec<Term>,
    /// For each term, its factor in each node's shape function.
    factors: Vec<[f64; MOST_NODES]>,
}

/// Where the corners lie, the faces as seen from outside, and of each later node the corners that it
/// lies amid. The last two are written in hexadecimal digits.
struct Family(&'static [[i8; 3]], &'static str, &'static str);

const SEGMENT: Family = Family(&[[0, 0, 0], [1, 0, 0]], "", "01");
const TRIGON: Family = Family(&[[0, 0, 0], [1, 0, 0], [0, 1, 0]], "", "01 12 20");
const SQUARE: Family =
    Family(&[[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]], "", "01 12 23 30 0123");
const SIMPLEX: Family =
    Family(&[[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]], "013 123 203 021", "01 12 20 03 13 23");
const CUBE: Family = Family(
    &[[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]],
    "0473 1265 0154 3762 0321 4567",
    "01 12 23 30 45 56 67 74 04 15 26 37 0473 1265 0154 3762 0321 4567 01234567",
);
const PRISM: Family = Family(
    &[[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [0, 1, 1]],
    "021 345 0143 1254 2035",
    "01 12 20 34 45 53 03 14 25 0143 1254 2035",
);
const CONE: Family = Family(
    &[[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0], [0, 0, 1]],
    "0321 014 124 234 304",
    "01 12 23 30 04 14 24 34",
);

static SHAPES: LazyLock<Vec<Option<Shape>>> = LazyLock::new(|| {
    let terms = |is_in: fn(i32, i32, i32) -> bool| {
        let all = (0..27).map(|it| [it % 3, it / 3 % 3, it / 9]);
        Vec::from_iter(all.filter(|&[x, y, z]| is_in(x, y, z)).map(|it| (it, false)))
    };
    // Bedrosian's rational terms (1992) make a pyramid fit both tetrahedra and hexahedra.
    let rational = |mut terms: Vec<Term>, powers: &[[i32; 3]]| {
        terms.extend(powers.iter().map(|&it| (it, true)));
        terms
    };
    let (linear, quadratic) = (terms(|x, y, z| x + y + z < 2), terms(|x, y, z| x + y + z < 3));
    let shape = |kind| {
        let (family, terms) = match kind {
            QUADRATIC_EDGE => (SEGMENT, terms(|_, y, z| y + z == 0)),
            TRIANGLE => (TRIGON, terms(|x, y, z| z == 0 && x + y < 2)),
            QUADRATIC_TRIANGLE => (TRIGON, terms(|x, y, z| z == 0 && x + y < 3)),
            QUAD => (SQUARE, terms(|x, y, z| z == 0 && x.max(y) < 2)),
            QUADRATIC_LINEAR_QUAD => {
                (Family(SQUARE.0, "", "01 23"), terms(|_, y, z| z == 0 && y < 2))
            }
            QUADRATIC_QUAD => (SQUARE, terms(|x, y, z| z == 0 && x + y < 4)),
            BIQUADRATIC_QUAD => (SQUARE, terms(|_, _, z| z == 0)),
            TETRA => (SIMPLEX, linear.clone()),
            QUADRATIC_TETRA => (SIMPLEX, quadratic.clone()),
            HEXAHEDRON => (CUBE, terms(|x, y, z| x.max(y).max(z) < 2)),
            25 => (CUBE, terms(|x, y, z| x / 2 + y / 2 + z / 2 < 2)),
            33 => (CUBE, terms(|x, y, _| x + y < 4)),
            TRIQUADRATIC_HEXAHEDRON => (CUBE, terms(|_, _, _| true)),
            WEDGE => (PRISM, terms(|x, y, z| x + y < 2 && z < 2)),
            31 => (PRISM, terms(|x, y, z| x + y < 3 && z < 2)),
            26 => (PRISM, terms(|x, y, z| x + y < 3 && x + y + z < 4)),
            BIQUADRATIC_WEDGE => (PRISM, terms(|x, y, _| x + y < 3)),
            PYRAMID => (CONE, rational(linear.clone(), &[[1, 1, 0]])),
            27 => (CONE, rational(quadratic.clone(), &[[1, 1, 0], [2, 1, 0], [1, 2, 0]])),
            15 => return Some(Shape::prism(5)),
            16 => return Some(Shape::prism(6)),
            _ => return None,
        };
        Some(Shape::new(&family, terms))
    };
    (0..POLYHEDRON).map(shape).collect()
});

fn lists(text: &str) -> impl Iterator<Item = Vec<u8>> {
    let digits = |word: &str| word.chars().filter_map(|it| Some(it.to_digit(16)? as u8)).collect();
    text.split_whitespace().map(digits)
}

fn term_at(&(powers, is_rational): &Term, place: DVec3) -> f64 {
    let power = |axis: usize| [1.0, place[axis], place[axis] * place[axis]][powers[axis] as usize];
    let product = power(0) * power(1) * power(2);
    // Towards the apex, such a term goes to 0.
    if is_rational { product / (1.0 - place.z).max(1e-6) } else { product }
}

impl Shape {
    #[inline]
    pub fn of(kind: u8) -> Option<&'static Self> {
        SHAPES.get(usize::from(kind))?.as_ref()
    }

    /// That of a face with nodes besides its corners.
    pub fn of_face(corners: usize, nodes: usize) -> Option<&'static Self> {
        Self::of(match (corners, nodes) {
            (3, 6) => QUADRATIC_TRIANGLE,
            (4, 6) => QUADRATIC_LINEAR_QUAD,
            (4, 8) => QUADRATIC_QUAD,
            (4, 9) => BIQUADRATIC_QUAD,
            _ => return None,
        })
    }

    fn new(Family(corners, faces, later): &Family, terms: Vec<Term>) -> Self {
        let own = (0..corners.len() as u8).map(|it| vec![it]);
        let nodes = Vec::from_iter(own.chain(lists(later)).take(terms.len()));
        let middle = |amid: &[u8]| {
            let places =
                amid.iter().map(|&it| DVec3::from(corners[usize::from(it)].map(f64::from)));
            places.sum::<DVec3>() / amid.len() as f64
        };
        let node_amid = |amid: &[u8]| {
            let is_it =
                |own: &Vec<u8>| own.len() == amid.len() && own.iter().all(|it| amid.contains(it));
            nodes.iter().position(is_it).map(|it| it as u8)
        };
        let face = |ring: Vec<u8>| {
            let sides = ring.iter().zip(ring.iter().cycle().skip(1));
            let later = sides.filter_map(|(&a, &b)| node_amid(&[a, b])).chain(node_amid(&ring));
            (ring.len(), ring.iter().copied().chain(later).collect())
        };
        let rows =
            nodes.iter().map(|it| terms.iter().map(|term| term_at(term, middle(it))).collect());
        Self {
            node_count: nodes.len(),
            corner_count: corners.len(),
            faces: lists(faces).map(face).collect(),
            center: middle(&Vec::from_iter(0..corners.len() as u8)),
            factors: inverse(rows.collect()),
            terms,
        }
    }

    fn prism(sides: u8) -> Self {
        let walls = (0..sides).map(|it| (it, (it + 1) % sides));
        let walls = walls.map(|(a, b)| vec![a, b, b + sides, a + sides]);
        let ends = [(0..sides).rev().collect(), (sides..2 * sides).collect()];
        let faces = walls.chain(ends).map(|ring: Vec<u8>| (ring.len(), ring)).collect();
        let (count, center) = (2 * usize::from(sides), DVec3::ZERO);
        Self {
            node_count: count,
            corner_count: count,
            faces,
            center,
            terms: vec![],
            factors: vec![],
        }
    }

    pub fn has_functions(&self) -> bool {
        !self.terms.is_empty()
    }

    pub fn is_quadratic(&self) -> bool {
        self.node_count > self.corner_count
    }

    /// Each node's weight at a `place` in its own coordinates.
    pub fn weights(&self, place: DVec3) -> [f64; MOST_NODES] {
        let mut weights = [0.0; MOST_NODES];
        for (term, factors) in self.terms.iter().zip(&self.factors) {
            let value = term_at(term, place);
            let own = weights[..self.node_count].iter_mut().zip(factors);
            own.for_each(|(weight, factor)| *weight += value * factor);
        }
        weights
    }
}

/// By Gauss and Jordan's elimination.
fn inverse(mut rows: Vec<Vec<f64>>) -> Vec<[f64; MOST_NODES]> {
    let count = rows.len();
    for (index, row) in rows.iter_mut().enumerate() {
        row.extend((0..MOST_NODES).map(|column| f64::from(column == index)));
    }
    for column in 0..count {
        let size = |&row: &usize| rows[row][column].abs();
        let best = (column..count).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(column);
        rows.swap(column, best);
        let pivot = Vec::from_iter(rows[column].iter().map(|it| it / rows[column][column]));
        for row in &mut rows {
            let factor = row[column];
            row.iter_mut().zip(&pivot).for_each(|(own, it)| *own -= factor * it);
        }
        rows[column] = pivot;
    }
    rows.iter().map(|row| std::array::from_fn(|column| row[count + column])).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_are_the_textbooks() {
        let place = DVec3::new(0.1, 0.2, 0.3);
        let of = |kind, node: usize| Shape::of(kind).unwrap().weights(place)[node];
        let serendipity = 0.9 * 0.8 * 0.7 * (0.8 + 0.6 + 0.4 - 2.0);
        for (kind, node, expected) in [
            (TETRA, 0, 0.4),
            (HEXAHEDRON, 6, 0.1 * 0.2 * 0.3),
            (WEDGE, 4, 0.1 * 0.3),
            (PYRAMID, 4, 0.3),
            (QUADRATIC_TETRA, 9, 4.0 * 0.2 * 0.3),
            (25, 0, serendipity),
            (27, 4, 0.3 * (2.0 * 0.3 - 1.0)),
            (TRIQUADRATIC_HEXAHEDRON, 26, 64.0 * 0.09 * 0.16 * 0.21),
        ] {
            assert!((of(kind, node) - expected).abs() < 1e-12, "{kind}: {}", of(kind, node));
        }
        for shape in SHAPES.iter().flatten().filter(|it| it.has_functions()) {
            assert!((shape.weights(place).iter().sum::<f64>() - 1.0).abs() < 1e-12);
        }
    }
}
