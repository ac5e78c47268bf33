//! The nine-intersection matrix of two plans, and the relations that are patterns of it.

use super::error::NoValue;
use super::noding::{Locator, Noded};
use super::overlay::overlay_areas;
use super::plan::Plan;
use super::{Geometry, Outcome};
use crate::Budget;
use geo::{Intersects, OpType};
use std::sync::Arc;

const EQUAL: &str = "T*F**FFF*";
const APART: &str = "FF*FF****";
const MEET: &[&str] = &["FT*******", "F**T*****", "F***T****"];

/// Each holds if any of its patterns fits.
const RELATIONS: [(&str, &[&str]); 24] = [
    ("sfEquals", &[EQUAL]),
    ("sfDisjoint", &[APART]),
    ("sfIntersects", &["T********", "*T*******", "***T*****", "****T****"]),
    ("sfTouches", MEET),
    ("sfWithin", &["T*F**F***"]),
    ("sfContains", &["T*****FF*"]),
    // The patterns of these two depend on the operands' dimensions.
    ("sfCrosses", &[]),
    ("sfOverlaps", &[]),
    ("ehEquals", &[EQUAL]),
    ("ehDisjoint", &[APART]),
    ("ehMeet", MEET),
    ("ehOverlap", &["T*T***T**"]),
    ("ehCovers", &["T*TFT*FF*"]),
    ("ehCoveredBy", &["TFF*TFT**"]),
    ("ehInside", &["TFF*FFT**"]),
    ("ehContains", &["T*TFF*FF*"]),
    ("rcc8eq", &["TFFFTFFFT"]),
    ("rcc8dc", &["FFTFFTTTT"]),
    ("rcc8ec", &["FFTFTTTTT"]),
    ("rcc8po", &["TTTTTTTTT"]),
    ("rcc8tppi", &["TTTFTTFFT"]),
    ("rcc8tpp", &["TFFTTFTTT"]),
    ("rcc8ntpp", &["TFFTFFTTT"]),
    ("rcc8ntppi", &["TTTFFTFFT"]),
];

#[derive(Clone, Copy)]
pub(crate) struct Relation(usize);

impl Relation {
    pub(super) const INTERSECTS: Self = Self(2);

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        (0..RELATIONS.len()).map(Self)
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::all().find(|relation| relation.name() == name)
    }

    pub(crate) fn name(self) -> &'static str {
        RELATIONS[self.0].0
    }

    pub(super) fn holds(self, [a, b]: &[Arc<Geometry>; 2], budget: &Budget) -> Outcome<bool> {
        let ((a, around_a), (b, around_b)) = (a.bounded_plan(budget)?, b.bounded_plan(budget)?);
        let are_apart = around_a.zip(*around_b).is_some_and(|(a, b)| !a.intersects(&b));
        if are_apart && self.name() != "rcc8dc" {
            return Ok(self.name().ends_with("Disjoint"));
        }
        let (Some(own), Some(other)) = (a.dimensions().last(), b.dimensions().last()) else {
            let are_both_empty = a.is_empty() && b.is_empty();
            return Ok(self.name().ends_with("Disjoint") || are_both_empty && self.name().ends_with("Equals"));
        };
        let patterns = match self.name() {
            "sfCrosses" if own < other => &["T*T******"],
            "sfCrosses" if own > other => &["T*****T**"],
            "sfCrosses" if own == 1 => &["0********"],
            "sfOverlaps" if own == 1 && other == 1 => &["1*T***T**"],
            "sfOverlaps" if own == other => &["T*T***T**"],
            _ => RELATIONS[self.0].1,
        };
        let matrix = Matrix::of(a, b, budget)?;
        Ok(patterns.iter().any(|pattern| matrix.fits(pattern)))
    }
}

/// By rows: the dimension of what the first's interior, boundary and exterior share with those of the second.
pub(super) struct Matrix([Option<u8>; 9]);

impl Matrix {
    pub(super) fn of(a: &Plan, b: &Plan, budget: &Budget) -> Outcome<Self> {
        let noded = Noded::of(&[a, b], budget)?;
        let [in_a, in_b] = [a, b].map(|plan| Locator::new(plan, noded.tolerance, budget));
        let mut cells = [None; 9];
        for &node in &noded.nodes {
            cells[3 * in_a.of_node(node) as usize + in_b.of_node(node) as usize] = Some(0);
        }
        for piece in &noded.pieces {
            cells[3 * in_a.of_piece(piece) as usize + in_b.of_piece(piece) as usize] = Some(1);
        }
        for (cell, first, second, operation) in
            [(0, a, b, OpType::Intersection), (2, a, b, OpType::Difference), (6, b, a, OpType::Difference)]
        {
            let has_area = match (first.areas.0.is_empty(), second.areas.0.is_empty()) {
                (false, false) => !overlay_areas(first, second, operation, &noded).0.is_empty(),
                (is_empty, _) => !is_empty && operation == OpType::Difference,
            };
            if has_area {
                cells[cell] = Some(2);
            }
        }
        cells[8] = Some(2);
        Ok(Self(cells))
    }

    pub(super) fn matches(&self, pattern: &str) -> Outcome<bool> {
        let pattern = pattern.to_ascii_uppercase();
        if pattern.len() != 9 || !pattern.bytes().all(|wanted| b"TF*012".contains(&wanted)) {
            return Err(NoValue::Argument { wanted: "a pattern of nine characters among T, F, *, 0, 1 and 2" });
        }
        Ok(self.fits(&pattern))
    }

    fn fits(&self, pattern: &str) -> bool {
        self.0.iter().zip(pattern.bytes()).all(|(&dimension, wanted)| match wanted {
            b'*' => true,
            b'T' => dimension.is_some(),
            b'F' => dimension.is_none(),
            digit => dimension == Some(digit - b'0'),
        })
    }
}
