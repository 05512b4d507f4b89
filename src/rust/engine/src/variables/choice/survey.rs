//! Judges the levels of the tree, and picks the best with a broader and a finer one.

use std::collections::{BTreeMap, BTreeSet};

use super::Choice;
use super::clustering::Clustering;
use super::levels::Levels;
use super::network::{Modularity, Network};
use crate::linalg::first_largest;
use crate::{Control, Result, parallel};

/// No cut into more parts is tried. The network has at most 1,500 variables, so beyond this a
/// cluster would have under three of them, and its contrast could not be judged.
pub const MOST_CLUSTERS: usize = 500;
/// This many cuts are judged in parallel before the survey checks whether it is past the peak.
const BATCH: usize = 4;
/// Each cut has a fifth more parts than the last, since the contrast changes slowly among many.
const PARTS_PER_STEP: usize = 5;
/// Another level is offered only if its number of clusters differs from the best by this factor. A
/// closer one would be much the same answer.
const CLEARLY: f64 = 1.25;
/// Levels within this share of the highest contrast count as tied, since another sample would order
/// them otherwise. The one with the fewest clusters wins.
const ALL_BUT_TIED: f64 = 0.02;
/// Values this close differ by rounding, and the fewer clusters win.
const TIE: f64 = 1e-9;

struct Judged {
    /// The number of parts of the cut that the clustering came from.
    parts: usize,
    clustering: Clustering,
    modularity: Modularity,
    is_searched: bool,
}

pub(super) struct Survey<'a> {
    levels: &'a Levels<'a>,
    network: &'a Network,
    /// The parts of the cuts that were tried.
    tried: BTreeSet<usize>,
    /// Per number of clusters, the clustering with the highest contrast.
    best: BTreeMap<usize, Judged>,
}

impl<'a> Survey<'a> {
    /// Goes down the tree in growing steps: until well past the peak, until chance could have made
    /// the splits, or to the `deepest` level. Then it closes in on the peak.
    pub fn new(
        levels: &'a Levels<'a>,
        network: &'a Network,
        deepest: usize,
        control: &Control,
    ) -> Result<Self> {
        let mut survey = Self {
            levels,
            network,
            tried: BTreeSet::new(),
            best: BTreeMap::new(),
        };
        let deepest = deepest.min(MOST_CLUSTERS);
        let next = |&parts: &usize| {
            (parts < deepest).then(|| deepest.min(parts + (parts / PARTS_PER_STEP).max(1)))
        };
        let ladder = Vec::from_iter(std::iter::successors(Some(deepest.min(1)), next));
        control.begin("Choosing the clusters", ladder.len());
        for batch in ladder.chunks(BATCH) {
            if survey.is_past_the_peak(batch[0]) || survey.judge_cuts(batch)? == 0 {
                break;
            }
            control.advance(batch.len())?;
        }
        loop {
            let between = survey.untried_around(survey.peak(Modularity::contrast).parts);
            if between.is_empty() {
                return Ok(survey);
            }
            survey.judge_cuts(&between)?;
        }
    }

    fn is_past_the_peak(&self, parts: usize) -> bool {
        /// A finer level can have several times the clusters of the best, as facets have of domains.
        const TIMES: usize = 4;
        /// Among few clusters, the contrast can dip before it rises.
        const MORE: usize = 10;
        // Tight groups can give a shallow cut many more clusters than it has parts.
        let depth = |peak: &Judged| peak.parts.max(peak.clustering.count());
        !self.best.is_empty() && parts > TIMES * depth(self.peak(Modularity::contrast)) + MORE
    }

    /// The levels halfway between `parts` and its neighbours among those that were tried.
    fn untried_around(&self, parts: usize) -> Vec<usize> {
        let neighbours = [
            self.tried.range(..parts).next_back(),
            self.tried.range(parts + 1..).next(),
        ];
        let halfway = neighbours
            .into_iter()
            .flatten()
            .map(|other| (parts + other) / 2);
        halfway
            .filter(|between| !self.tried.contains(between))
            .collect()
    }

    /// Judges the `cuts`, and returns how many of them gave a clustering.
    fn judge_cuts(&mut self, cuts: &[usize]) -> Result<usize> {
        let judge = |&parts: &usize| {
            Ok(self.levels.at(parts)?.map(|clustering| Judged {
                parts,
                modularity: self.network.modularity(&clustering),
                clustering,
                is_searched: false,
            }))
        };
        let judged = Vec::from_iter(parallel::map(cuts, judge)?.into_iter().flatten());
        let given = judged.len();
        for new in judged {
            let (count, contrast) = (new.clustering.count(), new.modularity.contrast());
            if self
                .best
                .get(&count)
                .is_none_or(|old| contrast > old.modularity.contrast() + TIE)
            {
                self.best.insert(count, new);
            }
        }
        self.tried.extend(cuts);
        Ok(given)
    }

    /// The levels that may win. One without any cluster is among them only if there is no other.
    fn candidates(&self) -> impl Iterator<Item = &Judged> + Clone {
        self.best
            .range(usize::from(self.best.len() > 1)..)
            .map(|(_, judged)| judged)
    }

    fn peak(&self, measure: fn(Modularity) -> f64) -> &Judged {
        let candidates = Vec::from_iter(self.candidates());
        candidates[first_largest(
            candidates.iter().map(|judged| measure(judged.modularity)),
            TIE,
        )]
    }

    /// The numbers of clusters of the best level, and then of the others that are worth offering.
    fn offered(&self, least_tied: f64) -> Vec<usize> {
        let [peak, broad, fine] = [
            Modularity::contrast,
            Modularity::excess,
            Modularity::fine_contrast,
        ]
        .map(|measure| self.peak(measure).clustering.count());
        let is_tied = |judged: &&Judged| judged.modularity.contrast() >= least_tied;
        let fewest = self.candidates().find(is_tied);
        let best = fewest.map_or(peak, |judged| judged.clustering.count());
        let is_clear = |few: usize, many: usize| few > 0 && many as f64 >= CLEARLY * few as f64;
        let others = [
            is_clear(broad, best).then_some(broad),
            is_clear(best, fine).then_some(fine),
        ];
        std::iter::once(best)
            .chain(others.into_iter().flatten())
            .collect()
    }

    /// Gives a full search to each level that would be offered. That changes their contrasts, and
    /// so perhaps the offer, so this repeats until all the offered levels have been searched.
    pub fn conclude(mut self) -> Result<Choice> {
        loop {
            let highest = self.peak(Modularity::contrast).modularity.contrast();
            let least_tied = highest - ALL_BUT_TIED * highest.abs();
            let offered = self.offered(least_tied);
            let open = Vec::from_iter(
                offered
                    .iter()
                    .copied()
                    .filter(|count| !self.best[count].is_searched),
            );
            if open.is_empty() {
                let clustering = |count: &usize| self.best[count].clustering.clone();
                let point =
                    |judged: &Judged| (judged.clustering.clone(), judged.modularity.contrast());
                return Ok(Choice {
                    chosen: clustering(&offered[0]),
                    others: offered[1..].iter().map(clustering).collect(),
                    judged: self.candidates().map(point).collect(),
                    least_tied,
                });
            }
            let search = |count: &usize| {
                let clustering = self.levels.searched(&self.best[count].clustering)?;
                let modularity = self.network.modularity(&clustering);
                Ok((
                    *count,
                    Judged {
                        clustering,
                        modularity,
                        is_searched: true,
                        ..self.best[count]
                    },
                ))
            };
            let searched = parallel::map(&open, search)?;
            self.best.extend(searched);
        }
    }
}
