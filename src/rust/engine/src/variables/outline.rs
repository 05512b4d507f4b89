//! The loadings and representatives of many partitions that share most of their clusters, as the
//! cuts of a tree do. Each distinct cluster is scored once.

use std::collections::HashMap;

use super::Criterion;
use super::description::{Loadings, cluster_score};
use super::scores::{axes_of, for_each_fit};
use crate::data::Gram;
use crate::linalg::first_largest;
use crate::{Control, Error, Result, parallel};

/// Ratios this close differ by rounding, and the first variable wins.
const TIED_RATIOS: f64 = 1e-10;

pub struct Outline {
    /// The members of each distinct cluster, and their loadings on its score.
    pub clusters: Vec<(Vec<usize>, Loadings)>,
    pub levels: Vec<Level>,
}

pub struct Level {
    /// Places among the distinct clusters.
    pub clusters: Vec<usize>,
    /// Per cluster, the member with the lowest 1 - R² ratio.
    pub representatives: Vec<usize>,
}

/// Each of the `levels` lists the members of its clusters, which need not cover the variables.
pub fn outline(gram: &Gram, levels: &[Vec<Vec<usize>>], control: &Control) -> Result<Outline> {
    let fits = levels
        .iter()
        .flatten()
        .flatten()
        .all(|&j| j < gram.variables());
    Error::unless(fits, "the clusters do not match the variables")?;
    let (mut distinct, mut known) = (Vec::new(), HashMap::new());
    let mut place_of = |members| {
        *known.entry(members).or_insert_with(|| {
            distinct.push(members);
            distinct.len() - 1
        })
    };
    let places = Vec::from_iter(
        levels
            .iter()
            .map(|level| Vec::from_iter(level.iter().map(&mut place_of))),
    );
    control.begin("Scores", distinct.len());
    let solved = parallel::map(distinct, |members: &Vec<usize>| {
        control.advance(1)?;
        cluster_score(gram, members, control)
    })?;
    let loadings = parallel::map(&solved, |cluster| Ok(Loadings::of(cluster)))?;
    let axes = axes_of(gram, &solved, control)?;
    // Per variable and level, the most that the score of another cluster explains of it.
    let homes = Vec::from_iter(levels.iter().map(|level| homes_in(level, gram.variables())));
    let nearest = for_each_fit(gram, &axes, control, |fits, nearest| {
        for (places, homes) in places.iter().zip(&homes) {
            let others = (0..places.len()).filter(|&at| at != homes[fits.variable]);
            let fit = others.map(|at| fits.values[places[at]]).fold(0.0, f64::max);
            nearest
                .push((Criterion::of(gram).explained(fit) / gram.variance(fits.variable)).min(1.0));
        }
        Ok(())
    })?;
    let level = |(number, clusters): (usize, Vec<usize>)| {
        let representative = |&place: &usize| {
            let members = &solved[place].members;
            let merits = members.iter().zip(&loadings[place].squares);
            let merits = merits.map(|(&j, &own)| -ratio(own, nearest[j * levels.len() + number]));
            members[first_largest(merits, TIED_RATIOS)]
        };
        Level {
            representatives: clusters.iter().map(representative).collect(),
            clusters,
        }
    };
    let levels = places.into_iter().enumerate().map(level).collect();
    let members = solved.into_iter().map(|cluster| cluster.members);
    Ok(Outline {
        clusters: members.zip(loadings).collect(),
        levels,
    })
}

/// Per variable, the place of its cluster, or one past the last if it has none.
fn homes_in(clusters: &[Vec<usize>], variables: usize) -> Vec<usize> {
    let mut homes = vec![clusters.len(); variables];
    for (home, members) in clusters.iter().enumerate() {
        members.iter().for_each(|&j| homes[j] = home);
    }
    homes
}

/// The 1 - R² ratio of SAS VARCLUS. A variable that is its own score has the best one.
fn ratio(own: f64, nearest: f64) -> f64 {
    if own > 1.0 - super::TIE_TOLERANCE {
        0.0
    } else {
        ((1.0 - own) / (1.0 - nearest)).min(f64::MAX)
    }
}
