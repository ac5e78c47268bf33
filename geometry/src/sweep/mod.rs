//! Solids and surfaces that a flat section makes as it moves. This module knows no IFC.
//!
//! An [`Outline`] of exact curves becomes a [`Section`] of chords. A *row* is that section's points at one place in
//! space. [`loft`] chooses the places and joins the rows, and [`along`] moves a section along a curve.

mod along;
mod loft;
mod matching;
mod section;

pub(crate) use self::along::{Guide, Swept, along};
pub(crate) use self::loft::{Loft, Row};
pub(crate) use self::matching::{Matched, matched};
pub(crate) use self::section::{Outline, Section, SectionError};
