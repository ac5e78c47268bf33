//! How much of a product each of its materials is.

use purlin_loaders::Instance;
use purlin_semantics::attributes::{number, reference, references, text};
use purlin_semantics::{Semantics, reachable};

/// Each with its share of the volume, and `None` for no material. A part that has none takes its whole's.
pub(crate) fn shares<'m>(semantics: &Semantics<'m>, product: Instance<'m>) -> Vec<(Option<String>, f64)> {
    let wholes = reachable([product], |part| semantics.tree().whole(part));
    let definitions = wholes.into_iter().map(|it| semantics.material_definitions(it)).find(|it| !it.is_empty());
    let definitions = definitions.unwrap_or_default();
    let name = |material| text(material, "Name").map(str::to_owned);
    for (members, amount) in [("MaterialLayers", "LayerThickness"), ("MaterialConstituents", "Fraction")] {
        let members =
            definitions.iter().map(|&set| references(set, members)).find(|it| !it.is_empty()).unwrap_or_default();
        let share = |&member: &_| {
            Some((reference(member, "Material").and_then(name), number(member, amount).filter(|it| *it >= 0.0)?))
        };
        let shares: Vec<_> = members.iter().map(share).collect::<Option<_>>().unwrap_or_default();
        let total: f64 = shares.iter().map(|share| share.1).sum();
        if total > 0.0 {
            return shares
                .into_iter()
                .filter(|share| share.1 > 0.0)
                .map(|(name, amount)| (name, amount / total))
                .collect();
        }
    }
    // Nothing says how much there is of each, so it is named as a mixture.
    let mut names: Vec<_> =
        definitions.into_iter().filter(|it| it.entity().name() == "IfcMaterial").filter_map(name).collect();
    names.sort_unstable();
    names.dedup();
    vec![((!names.is_empty()).then(|| names.join(" + ")), 1.0)]
}
