//! Calls that cluster variables.

use clustvar_engine::data::Gram;
use clustvar_engine::linalg::Matrix;
use clustvar_engine::variables::rand_index::PairCounts;
use clustvar_engine::variables::{
    Description, Partition, allocation, describe, hierarchy, relocation, similarity, stability,
};
use clustvar_engine::{Control, Result};
use extendr_api::prelude::*;

use crate::session::respond;
use crate::source::{Rows, Source};
use crate::{input, output};

/// The tree, and its cross-products if `keep_products` is set.
#[extendr]
fn engine_tree(source: List, leaves: Robj, keep_products: bool, settings: List) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let leaves = input::optional(&leaves, input::partition)?;
        let (tree, leaf_cohesion, products) = session.run(|control| {
            control.require(hierarchy::bytes_needed(source.shape(), leaves.as_ref()))?;
            let (_, gram) = source.load(control)?;
            let tree = hierarchy::build(&gram, leaves.as_ref(), control)?;
            let cohesion = leaves
                .as_ref()
                .map(|leaves| describe(&gram, leaves, control));
            let leaf_cohesion = cohesion.transpose()?.map_or(1.0, |leaves| leaves.cohesion);
            Ok((
                tree,
                leaf_cohesion,
                gram.into_products().filter(|_| keep_products),
            ))
        })?;
        Ok(list!(
            tree = output::dendrogram(&tree),
            leaf_cohesion = leaf_cohesion,
            products = output::optional(products.as_ref(), output::matrix)
        ))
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

/// All that a `clustvar` object holds.
pub struct Report {
    partition: Partition,
    description: Description,
    scores: Option<Matrix>,
    similarities: Option<Vec<Matrix>>,
}

impl Report {
    pub fn new(
        (rows, gram): &(Option<Rows<'_>>, Gram),
        partition: Partition,
        with_similarities: bool,
        control: &Control,
    ) -> Result<Self> {
        let mut description = describe(gram, &partition, control)?;
        let scores = rows.as_ref().map(|Rows { table, recoding }| {
            description.score_rows(table, recoding, &partition, control)
        });
        let similarities =
            with_similarities.then(|| similarity::matrices(gram, &partition.members(), control));
        Ok(Self {
            scores: scores.transpose()?,
            similarities: similarities.transpose()?,
            partition,
            description,
        })
    }

    pub fn to_list(&self, passes: Option<usize>) -> List {
        let components = &self.description.components;
        let homogeneities: Vec<f64> = components.iter().map(|component| component.value).collect();
        list!(
            cluster = output::positions(self.partition.labels()),
            homogeneities = output::numbers(&homogeneities),
            directions = output::each(components, |component| output::numbers(
                &component.direction
            )),
            squared_loadings = output::numbers(&self.description.squared_loadings),
            correlations = output::numbers(&self.description.correlations),
            cohesion = self.description.cohesion,
            scores = output::optional(self.scores.as_ref(), output::matrix),
            similarities = output::optional(self.similarities.as_ref(), |all| output::each(
                all,
                output::matrix
            )),
            passes = output::optional(passes, |passes| r!(passes as i32))
        )
    }
}

#[extendr]
fn engine_describe(source: List, cluster: Robj, with_similarities: bool, settings: List) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let partition = input::partition(&cluster)?;
        let report = session.run(|control| {
            control.require(2.0 * source.shape().gram_bytes())?;
            Report::new(
                &source.load(control)?,
                partition,
                with_similarities,
                control,
            )
        })?;
        Ok(report.to_list(None))
    })
}

/// Relocates from the partition `cluster`, or else around each set of `centres`.
#[extendr]
fn engine_relocate(
    source: List,
    cluster: Robj,
    centres: Robj,
    most_passes: Robj,
    with_similarities: bool,
    settings: List,
) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let start = input::optional(&cluster, input::partition)?;
        let centres = input::each(&centres, input::positions)?;
        let most_passes = input::count(&most_passes)?;
        let (report, passes) = session.run(|control| {
            control.require(relocation::bytes_needed(source.shape(), centres.len()))?;
            let data = source.load(control)?;
            let gram = &data.1;
            let around = |centres: &Vec<usize>| allocation::around_centres(gram, centres, control);
            let best = match start {
                Some(start) => relocation::relocate(gram, start, most_passes, control)?,
                None => relocation::best_of(gram, &centres, around, most_passes, control)?,
            };
            Ok((
                Report::new(&data, best.partition, with_similarities, control)?,
                best.passes,
            ))
        })?;
        Ok(report.to_list(Some(passes)))
    })
}

/// Relocates around `centres`, and returns only the cluster of each variable.
#[extendr]
fn engine_groups(source: List, centres: Robj, most_passes: Robj, settings: List) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let (centres, most_passes) = (input::positions(&centres)?, input::count(&most_passes)?);
        let groups = session.run(|control| {
            control.require(relocation::bytes_needed(source.shape(), 1))?;
            let (_, gram) = source.load(control)?;
            let start = allocation::around_centres(&gram, &centres, control)?;
            relocation::relocate(&gram, start, most_passes, control)
        })?;
        Ok(list!(
            cluster = output::positions(groups.partition.labels())
        ))
    })
}

/// `draws` holds the rows of one bootstrap sample after another, `size` each.
#[extendr]
fn engine_stability(
    source: List,
    tree: List,
    leaves: Robj,
    draws: Robj,
    size: Robj,
    settings: List,
) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let tree = input::dendrogram(&tree)?;
        let leaves = input::optional(&leaves, input::partition)?;
        let samples: Vec<&[i32]> = input::integers(&draws)?
            .chunks(input::count(&size)?.max(1))
            .collect();
        let replicates = session.run(|control| {
            stability::replicates(&source.table()?, &tree, leaves.as_ref(), &samples, control)
        })?;
        let agreement: Vec<f64> = replicates
            .iter()
            .flat_map(|r| &r.agreement)
            .copied()
            .collect();
        let constant: Vec<usize> = replicates
            .iter()
            .flat_map(|r| &r.constant)
            .copied()
            .collect();
        Ok(list!(
            agreement = output::numbers(&agreement),
            constant = output::positions(&constant)
        ))
    })
}

#[extendr]
fn engine_similarity(source: List, settings: List) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let matrices = session.run(|control| {
            control.require(source.shape().gram_bytes())?;
            let (_, gram) = source.load(control)?;
            similarity::matrices(&gram, &[(0..gram.variables()).collect()], control)
        })?;
        Ok(list!(similarity = output::matrix(&matrices[0])))
    })
}

#[extendr]
fn engine_rand(first: Robj, second: Robj, symmetric: bool, adjusted: bool, settings: List) -> List {
    respond(&settings, |_| {
        let counts = PairCounts::of(&input::partition(&first)?, &input::partition(&second)?)?;
        Ok(list!(index = counts.index(symmetric, adjusted)))
    })
}

extendr_module! {
    mod variables;
    fn engine_tree;
    fn engine_cut;
    fn engine_describe;
    fn engine_relocate;
    fn engine_groups;
    fn engine_stability;
    fn engine_similarity;
    fn engine_rand;
}
