//! Calls that build or examine a tree of variables.

use clustvar_engine::data::Gram;
use clustvar_engine::variables::division::divide;
use clustvar_engine::variables::{Dendrogram, Partition, describe, hierarchy, spectra};
use clustvar_engine::{Control, Result};
use extendr_api::prelude::*;

use crate::input::{self, field};
use crate::session::respond;
use crate::source::Source;
use crate::{output, plans};

/// All that an `hclustvar` object holds.
struct Grown {
    tree: Dendrogram,
    leaves: Option<Partition>,
    leaf_cohesion: f64,
    gram: Gram,
}

impl Grown {
    fn new(
        tree: Dendrogram,
        leaves: Option<Partition>,
        gram: Gram,
        control: &Control,
    ) -> Result<Self> {
        let groups = leaves
            .as_ref()
            .map(|leaves| describe(&gram, leaves, control));
        let leaf_cohesion = groups.transpose()?.map_or(1.0, |groups| groups.cohesion);
        Ok(Self {
            tree,
            leaves,
            leaf_cohesion,
            gram,
        })
    }

    fn to_list(&self, with_products: bool) -> List {
        list!(
            tree = output::dendrogram(&self.tree),
            leaves = output::optional(
                self.leaves.as_ref().map(Partition::labels),
                output::positions
            ),
            leaf_cohesion = self.leaf_cohesion,
            products = output::optional(
                self.gram.products().filter(|_| with_products),
                output::matrix
            )
        )
    }
}

/// `profile` may have the means and the spreads of the recoded columns.
#[extendr]
fn engine_tree(
    source: List,
    profile: Robj,
    leaves: Robj,
    with_products: bool,
    settings: List,
) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let leaves = input::optional(&leaves, input::partition)?;
        let profile = input::optional(&profile, |parts| input::each(parts, input::numbers))?;
        let grown = session.run(|control| {
            control.require(hierarchy::bytes_needed(
                source.shape(),
                leaves.as_ref(),
                control,
            ))?;
            let gram = match profile.as_deref() {
                Some(&[means, spreads]) => source.fresh_gram([means, spreads], control)?,
                _ => source.load(control)?.1,
            };
            let tree = hierarchy::build(&gram, leaves.as_ref(), control)?;
            Grown::new(tree, leaves, gram, control)
        })?;
        Ok(grown.to_list(with_products))
    })
}

/// A cluster is split only above the second eigenvalue `most_second`, if there is one.
#[extendr]
fn engine_divide(
    source: List,
    rule: Robj,
    most_clusters: Robj,
    most_second: Robj,
    with_products: bool,
    settings: List,
) -> List {
    respond(&settings, |session| {
        let (source, splitter) = (Source::new(&source)?, plans::splitter(&rule)?);
        let most_clusters = input::count(&most_clusters)?;
        let most_second = input::optional(&most_second, input::number)?;
        let grown = session.run(|control| {
            control.require(source.shape().bytes_with(4.0))?;
            let (_, gram) = source.load(control)?;
            let (leaves, tree) = divide(&gram, splitter, most_clusters, most_second, control)?;
            let groups = (leaves.clusters() < gram.variables()).then_some(leaves);
            Grown::new(tree, groups, gram, control)
        })?;
        Ok(grown.to_list(with_products))
    })
}

/// The cluster of each leaf, at each of the `levels`.
#[extendr]
fn engine_cut(tree: List, levels: Robj, settings: List) -> List {
    respond(&settings, |_| {
        let tree = input::dendrogram(&tree)?;
        let cuts: Result<Vec<_>> = input::counts(&levels)?
            .into_iter()
            .map(|k| tree.cut(k))
            .collect();
        Ok(list!(
            clusters = output::each(cuts?, |cut| output::positions(cut.labels()))
        ))
    })
}

#[extendr]
fn engine_second_values(
    source: List,
    tree: List,
    most_levels: Robj,
    enough: f64,
    settings: List,
) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let leaves = input::partition(&field(&tree, "leaves"))?;
        let tree = input::dendrogram(&tree)?;
        let stop = spectra::LastLevel {
            most_levels: input::count(&most_levels)?,
            enough,
        };
        let values = session.run(|control| {
            let gram = source.gram(control)?;
            spectra::second_values_by_level(&gram, &tree, &leaves, stop, control)
        })?;
        Ok(list!(values = output::numbers(&values)))
    })
}

extendr_module! {
    mod trees;
    fn engine_tree;
    fn engine_divide;
    fn engine_cut;
    fn engine_second_values;
}
