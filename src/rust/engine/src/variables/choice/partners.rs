//! Keeping a variable that has a close partner from standing alone or being buried.

use std::collections::HashMap;

use super::chance::{Chance, normal_deviate};
use super::membership::Group;
use crate::data::Gram;
use crate::order::sort_by;
use crate::variables::similarity::{Similarity, for_each_overlap};
use crate::{Control, Result};

/// Two variables are partners from this squared correlation on.
const CLOSE: f64 = 0.6;
/// A variable is buried under this squared loading on its own score.
const BURIED: f64 = 0.2;
/// The closest few partners give enough ways out.
const MOST_PARTNERS: usize = 6;
/// Factors of many levels are close by chance, so they must pass this normal deviate too.
const SIGNIFICANT: f64 = 3.09;

struct Rescue<'g> {
    gram: &'g Gram,
    control: &'g Control,
    chance: Chance,
    /// Closest first, for the variables looked up so far.
    partners: HashMap<usize, Vec<usize>>,
    /// Each with its members that are alone or buried. Some may be empty.
    clusters: Vec<(Vec<usize>, Vec<usize>)>,
    labels: Vec<usize>,
}

/// Variables that go to a cluster, which may be a new one.
struct Move {
    variables: Vec<usize>,
    target: usize,
}

/// `clusters` hold every variable. Returns them with no partner alone or buried, and the
/// variables that are alone for want of a partner. A factor can be the partner of variables
/// that no one score suits, and then one of those gets a cluster of its own.
pub(super) fn rescue(
    gram: &Gram,
    clusters: Vec<Vec<usize>>,
    size: f64,
    control: &Control,
) -> Result<(Vec<Vec<usize>>, Vec<usize>)> {
    let mut rescue = Rescue {
        chance: Chance::new(gram, size),
        partners: HashMap::new(),
        clusters: Vec::new(),
        labels: vec![0; gram.variables()],
        gram,
        control,
    };
    for (label, members) in clusters.into_iter().enumerate() {
        rescue.set(label, members)?;
    }
    loop {
        let mut improved = false;
        for variable in rescue.stranded()? {
            improved |= rescue.improve(variable)?;
        }
        if improved {
            continue;
        }
        let is_buried = |&j: &usize| rescue.clusters[rescue.labels[j]].0.len() > 1;
        let weak = rescue
            .clusters
            .iter()
            .flat_map(|cluster| cluster.1.iter().copied());
        let Some(variable) = weak
            .filter(is_buried)
            .find(|j| !rescue.partners[j].is_empty())
        else {
            break;
        };
        let apart = Move {
            variables: vec![variable],
            target: rescue.clusters.len(),
        };
        rescue.make(&apart)?;
        // It has had its chances, and moving it again could go round in circles.
        rescue.clusters[apart.target].1.clear();
    }
    let (mut clusters, mut alone) = (Vec::new(), Vec::new());
    for (members, _) in rescue.clusters {
        match members[..] {
            [] => {}
            [only] if rescue.partners[&only].is_empty() => alone.push(only),
            _ => clusters.push(members),
        }
    }
    alone.sort_unstable();
    Ok((clusters, alone))
}

impl Rescue<'_> {
    fn weak_members(&self, members: &[usize]) -> Result<Vec<usize>> {
        if members.len() < 2 {
            return Ok(members.to_vec());
        }
        let loadings = Group::new(self.gram, members.to_vec(), self.control)?.loadings(self.gram);
        Ok(members
            .iter()
            .zip(loadings)
            .filter(|(_, loading)| *loading < BURIED)
            .map(|(&j, _)| j)
            .collect())
    }

    fn set(&mut self, label: usize, members: Vec<usize>) -> Result<()> {
        members.iter().for_each(|&j| self.labels[j] = label);
        self.clusters
            .resize(self.clusters.len().max(label + 1), Default::default());
        let weak = self.weak_members(&members)?;
        self.clusters[label] = (members, weak);
        Ok(())
    }

    /// Those of the `variables` that have a partner.
    fn partnered(&mut self, mut variables: Vec<usize>) -> Result<Vec<usize>> {
        const BATCH: usize = 256;
        let unknown: Vec<usize> = variables
            .iter()
            .copied()
            .filter(|j| !self.partners.contains_key(j))
            .collect();
        for batch in unknown.chunks(BATCH) {
            let mut near =
                for_each_overlap(self.gram, batch, self.control, |j, overlaps, near| {
                    let pairs = batch
                        .iter()
                        .zip(overlaps)
                        .filter(|&(&own, &overlap)| own != j && overlap >= CLOSE);
                    near.extend(pairs.map(|(&own, &overlap)| (own, j, overlap)));
                })?;
            sort_by(&mut near, |pair| -pair.2);
            self.partners.extend(batch.iter().map(|&j| (j, Vec::new())));
            for (own, other, overlap) in near {
                if self.partners[&own].len() < MOST_PARTNERS
                    && self.are_close([own, other], overlap)?
                {
                    self.partners.entry(own).or_default().push(other);
                }
            }
        }
        variables.retain(|j| !self.partners[j].is_empty());
        Ok(variables)
    }

    fn are_close(&self, [a, b]: [usize; 2], overlap: f64) -> Result<bool> {
        let freedoms = [a, b].map(|j| self.chance.freedom(j));
        if freedoms == [1.0; 2] {
            return Ok(true);
        }
        let deviate = normal_deviate(
            self.chance.chi_squared(overlap, freedoms),
            freedoms[0] * freedoms[1],
        );
        Ok(deviate > SIGNIFICANT
            && Similarity::new(self.gram).between(a, b, self.control)? >= CLOSE)
    }

    fn stranded(&mut self) -> Result<Vec<usize>> {
        let weak = self
            .clusters
            .iter()
            .flat_map(|cluster| cluster.1.iter().copied());
        self.partnered(weak.collect())
    }

    /// The clusters that a move changes, with their new members.
    fn changes(&self, Move { variables, target }: &Move) -> Vec<(usize, Vec<usize>)> {
        let mut labels: Vec<usize> = variables
            .iter()
            .map(|&j| self.labels[j])
            .chain([*target])
            .collect();
        labels.sort_unstable();
        labels.dedup();
        let after = |label: usize| {
            let mut members = self
                .clusters
                .get(label)
                .map_or_else(Vec::new, |cluster| cluster.0.clone());
            members.retain(|j| !variables.contains(j));
            members.extend(variables.iter().filter(|_| label == *target));
            members.sort_unstable();
            (label, members)
        };
        labels.into_iter().map(after).collect()
    }

    fn make(&mut self, chosen: &Move) -> Result<()> {
        self.changes(chosen)
            .into_iter()
            .try_for_each(|(label, members)| self.set(label, members))
    }

    /// How many fewer variables a move leaves stranded.
    fn gain(&mut self, candidate: &Move) -> Result<isize> {
        let mut gain = 0;
        for (label, members) in self.changes(candidate) {
            let before = self
                .clusters
                .get(label)
                .map_or_else(Vec::new, |cluster| cluster.1.clone());
            gain += self.partnered(before)?.len() as isize;
            gain -= self.partnered(self.weak_members(&members)?)?.len() as isize;
        }
        Ok(gain)
    }

    /// Makes the first of the best moves of a stranded variable: to a partner's cluster, or
    /// to a new one with all its partners, or with one.
    fn improve(&mut self, variable: usize) -> Result<bool> {
        let own = self.labels[variable];
        if !self.clusters[own].1.contains(&variable) {
            return Ok(false);
        }
        let (partners, new) = (self.partners[&variable].clone(), self.clusters.len());
        let with = |company: &[usize], target| Move {
            variables: [&[variable], company].concat(),
            target,
        };
        let homes = partners
            .iter()
            .map(|&j| self.labels[j])
            .filter(|&home| home != own);
        let mut moves: Vec<Move> = homes.map(|home| with(&[], home)).collect();
        moves.push(with(&partners, new));
        moves.extend(partners.iter().map(|&j| with(&[j], new)));
        let mut best = (0, None);
        for candidate in moves {
            let gain = self.gain(&candidate)?;
            if gain > best.0 {
                best = (gain, Some(candidate));
            }
        }
        best.1
            .map_or(Ok(false), |chosen| self.make(&chosen).map(|()| true))
    }
}
