//! What each product of a model is for. It is kept with the solids, so that no file is parsed to measure or to draw them.

use purlin_geometry::{Scene, ShapeStatus, object_frames};
use purlin_loaders::{Instance, Value};
use purlin_semantics::attributes::{instances_of, is_a, text};
use purlin_semantics::{LinkKind, Semantics, reachable};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Role {
    Storey,
    Room,
    /// A space that stands for several rooms, such as a flat or a gross area.
    Zone,
    Opening,
    Ground,
    Wall,
    Column,
    Beam,
    /// A slab, a footing, or a flat covering or plate.
    Floor,
    Roof,
    Stair,
    Ramp,
    Railing,
    Door,
    Window,
    /// A plate that is no floor, or any part of a curtain wall.
    Panel,
    Covering,
    Furniture,
    Service,
    Other,
}

/// The first class that a product has decides.
const ROLES: [(&str, Role); 23] = [
    ("IfcWall", Role::Wall),
    ("IfcSlab", Role::Floor),
    ("IfcDistributionElement", Role::Service),
    ("IfcDoor", Role::Door),
    ("IfcWindow", Role::Window),
    ("IfcBeam", Role::Beam),
    ("IfcMember", Role::Beam),
    ("IfcColumn", Role::Column),
    ("IfcPile", Role::Column),
    ("IfcChimney", Role::Column),
    ("IfcFooting", Role::Floor),
    ("IfcRoof", Role::Roof),
    ("IfcStair", Role::Stair),
    ("IfcStairFlight", Role::Stair),
    ("IfcRamp", Role::Ramp),
    ("IfcRampFlight", Role::Ramp),
    ("IfcRailing", Role::Railing),
    ("IfcCurtainWall", Role::Panel),
    ("IfcPlate", Role::Panel),
    ("IfcCovering", Role::Covering),
    ("IfcFurnishingElement", Role::Furniture),
    ("IfcGeographicElement", Role::Ground),
    ("IfcEarthworksElement", Role::Ground),
];

impl Role {
    /// Whether one could bump into it.
    pub(crate) fn is_matter(self) -> bool {
        !matches!(self, Self::Storey | Self::Room | Self::Zone | Self::Opening | Self::Ground)
    }

    /// Whether it parts one room from another, or from the outside.
    pub(crate) fn encloses(self) -> bool {
        matches!(self, Self::Wall | Self::Column | Self::Door | Self::Window | Self::Panel)
    }

    /// Whether one could stand on it, or fall onto it.
    pub(crate) fn carries(self) -> bool {
        matches!(self, Self::Floor | Self::Stair | Self::Ramp | Self::Roof | Self::Ground)
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Product {
    pub(crate) role: Role,
    pub(crate) class: String,
    pub(crate) global_id: String,
    /// The name and the long name of a room or a storey.
    pub(crate) names: Vec<String>,
    /// The element that it is a part of.
    pub(crate) whole: Option<u64>,
    /// The opening that it fills or, of an opening, what that is cut into.
    pub(crate) host: Option<u64>,
    /// Of an element its parts, and of an opening what fills it.
    pub(crate) parts: Vec<u64>,
    /// It is a piece of a pipe, a duct, a cable or a tray, or says that it covers one.
    pub(crate) is_a_run: bool,
    /// What a door says of itself.
    pub(crate) is_external: Option<bool>,
    /// The height of a storey's floor.
    pub(crate) level: Option<f64>,
}

/// By STEP id. It leaves out what is inside other things, such as bars and bolts, and what only reserves room.
#[derive(Default, Serialize, Deserialize)]
pub struct Inventory(pub(crate) BTreeMap<u64, Product>);

impl Inventory {
    pub fn of(semantics: &Semantics<'_>, scene: &Scene) -> Self {
        let tree = semantics.tree();
        let mut products = BTreeMap::new();
        for product in instances_of(semantics.model(), "IfcProduct") {
            let Some(role) = role_of(semantics, scene, product) else { continue };
            if role != Role::Storey && matches!(scene.status(product.id()), ShapeStatus::Unstated) {
                continue;
            }
            let is_named = matches!(role, Role::Room | Role::Zone | Role::Storey);
            let names = ["Name", "LongName"].into_iter().filter(|_| is_named).filter_map(|it| text(product, it));
            let mut above = tree.links_above(product).iter();
            let below = tree.links_below(product).iter().filter(|_| !is_named);
            let parts = below.filter(|link| matches!(link.kind, LinkKind::Aggregation | LinkKind::Filling));
            let entry = Product {
                role,
                class: product.entity().name().to_owned(),
                global_id: text(product, "GlobalId").unwrap_or_default().to_owned(),
                names: names.filter(|name| !name.is_empty()).map(str::to_owned).collect(),
                whole: tree.whole(product).filter(|&whole| is_a(whole, "IfcElement")).map(|whole| whole.id()),
                host: above
                    .find(|it| matches!(it.kind, LinkKind::Filling | LinkKind::Feature))
                    .map(|it| it.parent.id()),
                parts: parts.map(|link| link.child.id()).collect(),
                is_a_run: is_a_run(product)
                    || tree.links_above(product).iter().any(|it| it.kind == LinkKind::Covering && is_a_run(it.parent)),
                is_external: if role == Role::Door { is_external(semantics, product) } else { None },
                level: None,
            };
            products.insert(product.id(), entry);
        }
        for (storey, level) in storey_levels(semantics, scene) {
            products.entry(storey.id()).and_modify(|it| it.level = Some(level));
        }
        Self(products)
    }
}

/// Whether it is an element that is built, and no cutter or provision for a void.
pub(crate) fn is_matter<'m>(semantics: &Semantics<'m>, element: Instance<'m>) -> bool {
    let kinds = [semantics.predefined_type(element).map(|it| it.name()), text(element, "ObjectType")];
    let is_a_provision = kinds.into_iter().flatten().any(|kind| {
        ["PROVISIONFORVOID", "PROVISIONFORSPACE"].iter().any(|it| kind.replace([' ', '_'], "").eq_ignore_ascii_case(it))
    });
    is_a(element, "IfcElement")
        && !is_a_provision
        && !is_a(element, "IfcFeatureElement")
        && !is_a(element, "IfcVirtualElement")
}

fn role_of<'m>(semantics: &Semantics<'m>, scene: &Scene, product: Instance<'m>) -> Option<Role> {
    let kind = || semantics.predefined_type(product).map_or("NOTDEFINED", |it| it.item);
    match product.entity().name() {
        "IfcBuildingStorey" => return Some(Role::Storey),
        "IfcSite" => return Some(Role::Ground),
        "IfcOpeningElement" | "IfcOpeningStandardCase" => return Some(Role::Opening),
        "IfcSpace" => {
            let has_rooms = semantics.tree().children(product).any(|child| is_a(child, "IfcSpace"));
            return Some(if has_rooms || kind() == "GFA" { Role::Zone } else { Role::Room });
        }
        _ if !is_matter(semantics, product) => return None,
        _ => {}
    }
    let by_class = |it: Instance<'_>| ROLES.iter().find(|(class, _)| is_a(it, class)).map(|&(_, role)| role);
    let wholes = reachable(semantics.tree().whole(product), |part| semantics.tree().whole(part));
    let is_flat = || {
        let size = scene.shape(product.id()).map_or([0.0; 3], |shape| shape.upright_size());
        size[2] < 0.5 * size[1]
    };
    let is_a_layer = is_a(product, "IfcBuildingElementPart");
    let is_inside_others =
        !is_a_layer && (is_a(product, "IfcElementComponent") || is_a(product, "IfcReinforcingElement"));
    Some(match (by_class(product), wholes.into_iter().find_map(by_class)) {
        (None, Some(Role::Railing)) => Role::Railing,
        _ if is_inside_others => return None,
        (Some(own @ (Role::Railing | Role::Door | Role::Window | Role::Service)), _) => own,
        (_, Some(whole @ (Role::Railing | Role::Door | Role::Window | Role::Panel | Role::Furniture))) => whole,
        (Some(Role::Floor | Role::Covering | Role::Panel), Some(Role::Roof)) => Role::Roof,
        (Some(Role::Floor), _) if kind() == "ROOF" => Role::Roof,
        (Some(Role::Floor), _) => Role::Floor,
        (_, Some(whole @ (Role::Stair | Role::Ramp))) => whole,
        (Some(Role::Covering), _) if kind() == "FLOORING" || kind() == "NOTDEFINED" && is_flat() => Role::Floor,
        (Some(Role::Covering), _) if kind() == "ROOFING" => Role::Roof,
        (Some(Role::Panel), _) if is_flat() => Role::Floor,
        (Some(own), _) => own,
        (None, whole) => whole.unwrap_or(Role::Other),
    })
}

/// A fire damper or a valve often stands in the wall itself.
fn is_a_run(product: Instance<'_>) -> bool {
    ["IfcFlowSegment", "IfcFlowFitting"].iter().any(|class| is_a(product, class))
        || ["IfcDamper", "IfcValve", "IfcFlowController", "IfcDuctSilencer"].contains(&product.entity().name())
}

fn is_external<'m>(semantics: &Semantics<'m>, door: Instance<'m>) -> Option<bool> {
    let properties = semantics.properties(door).into_iter().filter(|property| property.name == "IsExternal");
    properties.flat_map(|property| property.values()).find_map(|it| match it.value {
        Value::Boolean(truth) | Value::Logical(Some(truth)) => Some(truth),
        _ => None,
    })
}

/// The height of each storey's floor, in the world.
pub(crate) fn storey_levels<'m>(semantics: &Semantics<'m>, scene: &Scene) -> Vec<(Instance<'m>, f64)> {
    let storeys: Vec<_> = instances_of(semantics.model(), "IfcBuildingStorey").collect();
    let frames = object_frames(semantics, &storeys, scene.placing());
    // A derived shape also knows the storeys that are all placed alike, and differ in their Elevation.
    let of_shape = |storey: Instance<'_>| Some(scene.shape(storey.id()).filter(|it| it.is_derived())?.bounds().min[2]);
    let levels = storeys.into_iter().zip(frames);
    levels.filter_map(|(storey, frame)| Some((storey, of_shape(storey).or(frame.map(|it| it.origin[2]))?))).collect()
}
