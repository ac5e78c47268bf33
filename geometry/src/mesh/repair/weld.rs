//! Merging vertices that nearly coincide.

use rustc_hash::FxHashSet;

use super::Soup;
use crate::math::Vector;

/// A unit vector along which the vertices of a regular grid all differ.
const SWEEP: Vector = Vector::new(0.531_790_3, 0.613_417_9, 0.583_881_4);

/// Bounds the work where very many vertices lie in one plane across the sweep.
const LONGEST_LOOK_BACK: usize = 256;

/// Merges vertices within `radius`, and drops the triangles that collapse and the vertices that none uses.
pub(super) fn weld(soup: &Soup, radius: f64) -> Soup {
    let mut order: Vec<(f64, u32)> = soup.vertices.iter().zip(0..).map(|(vertex, i)| (vertex.dot(SWEEP), i)).collect();
    order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut kept = Vec::<(f64, u32)>::new();
    let mut merged = vec![0; order.len()];
    for (along, index) in order {
        let vertex = soup.vertices[index as usize];
        let mut recent = kept.iter().rev().take(LONGEST_LOOK_BACK).take_while(|other| along - other.0 <= radius);
        let twin = recent.find(|other| soup.vertices[other.1 as usize].distance_squared(vertex) <= radius * radius);
        merged[index as usize] = twin.map_or(index, |twin| twin.1);
        if twin.is_none() {
            kept.push((along, index));
        }
    }
    let mut welded = Soup { curved: soup.curved, ..Soup::default() };
    let mut numbers = vec![u32::MAX; merged.len()];
    for corners in &soup.triangles {
        let [a, b, c] = corners.map(|corner| merged[corner as usize] as usize);
        if a != b && b != c && c != a {
            welded.triangles.push([a, b, c].map(|corner| {
                if numbers[corner] == u32::MAX {
                    numbers[corner] = welded.vertices.len() as u32;
                    welded.vertices.push(soup.vertices[corner]);
                }
                numbers[corner]
            }));
        }
    }
    welded
}

/// Keeps one of each set of triangles with the same corners, as double-sided faces have.
pub(super) fn drop_repeats(triangles: &mut Vec<[u32; 3]>) {
    let mut seen = FxHashSet::default();
    triangles.retain(|&(mut corners)| {
        corners.sort_unstable();
        seen.insert(corners)
    });
}
