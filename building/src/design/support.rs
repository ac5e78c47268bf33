//! What a wall or a column rests on.

use crate::building::{Building, ProductId, shadow_of};
use crate::face::{Face, faces_of, window};
use crate::figure::Figure;
use crate::inventory::Role;
use crate::measurement::{Drawing, Lack, Measured, Measurement};

/// In metres: a bed of mortar or grout, which models leave out.
const BED: f64 = 0.05;
/// A ground slab reaches no further under the walls that stand around it.
const FOUNDATION: f64 = 0.5;

impl Building {
    /// The share of its lowest faces that rests on something. The drawing is the rest.
    pub fn supported_share(&self, element: ProductId) -> Measured {
        let ([foot, _], bodies) = (self.thing(element)?.heights(), self.bodies(element));
        let faces = bodies.iter().flat_map(|it| faces_of(it.shape));
        let lowest = Vec::from_iter(faces.filter(|face| face.down() > 0.3 && face.heights()[0] < foot + 0.01));
        let base = Figure::union(lowest.iter().map(Face::ring));
        if base.is_empty() {
            return Err(Lack("has no underside"));
        }
        // A base that slopes rests on what rises with it.
        let top = lowest.iter().map(|face| face.heights()[1]).fold(foot, f64::max);
        let beneath = window(base.bounds(), [foot - BED, top - 0.001]);
        let bears =
            |role: Role| role == Role::Ground || role.is_matter() && !matches!(role, Role::Furniture | Role::Service);
        let mut bearers = self.near(&beneath, bears);
        bearers.retain(|it| bodies.iter().all(|own| own.id != it.id));
        let loose = base.less(&shadow_of(bearers, &beneath)?);
        let (share, [low, high]) = (1.0 - loose.area() / base.area(), base.bounds());
        if share < 0.05 {
            let lower = self.near(&window([low - 20.0, high + 20.0], [foot - 1e3, foot - FOUNDATION]), bears);
            let just_under = self.shadow(&window([low, high], [foot - FOUNDATION, foot - BED]), bears)?.within(&base);
            if lower.is_empty() && just_under.area() < 0.05 * base.area() {
                return Err(Lack("stands at the very bottom of the models, which have no ground and no footing there"));
            }
        }
        Ok(Measurement::new(share, Drawing::area(loose, foot)))
    }
}
