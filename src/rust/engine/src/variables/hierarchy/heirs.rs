//! Unions that are made, and have their pairs listed, before their turn.
//!
//! One merge is too little work to share between threads. But on noise the next few are seldom
//! upset by a new cluster, so they are prepared together. A guess that fails costs only time.

use std::collections::VecDeque;

use super::canvass::{MOST_COLUMNS, stripe_columns};
use super::census::{Census, Listing, Subject};
use super::cluster::{Cluster, wider_first};
use super::crew::Crew;
use super::forest::Forest;
use super::overlaps::{Overlaps, step_up};
use super::pace::Pace;
use super::queue::Rank;
use super::roster::{Pair, Roster};
use super::scan::{FIRST_LIST, Scan};
use crate::Result;
use crate::data::Gram;
use crate::linalg::Eigenpair;

/// With fewer clusters to each heir, many pairs would be evaluated for merges that never come.
const CLUSTERS_PER_HEIR: usize = 8;
/// Narrower unions take less time than handing them to another thread.
const LEAST_WIDTH: usize = 6;
/// Even this runs out within twenty merges that gain nothing from heirs.
const LONGEST_STREAK: usize = 320;

#[derive(Default)]
pub(super) struct Heirs {
    /// Each under its parents, and with the pairs that it has if all before it are born first.
    waiting: VecDeque<(Pair, (Cluster, Listing))>,
    /// Whether many pairs of the youngest cluster needed work.
    is_laborious: bool,
    /// Grows with each cluster that was laborious and not in the next merge, and else shrinks.
    streak: usize,
}

impl Heirs {
    /// Takes note of what the cluster in `slot` has listed.
    pub fn note(&mut self, slot: usize, listing: &Listing, roster: &Roster) {
        let are_many = listing.behind.is_some() || 2 * listing.gains.len() >= roster.alive().len();
        self.is_laborious |= are_many && roster.is_youngest(slot);
    }

    /// The `pace` as it will be after the merges that are worth preparing now, if any are.
    pub fn pace_to_prepare(&self, forest: &Forest<'_>, gram: &Gram, pace: Pace) -> Option<Pace> {
        let clusters = forest.roster.alive().len();
        let width = 2 * gram.layout().columns() / clusters;
        let count = (clusters / CLUSTERS_PER_HEIR)
            .min(MOST_COLUMNS / stripe_columns(width))
            .min(self.streak);
        let is_due = self.waiting.is_empty()
            && count > 1
            && width >= LEAST_WIDTH
            && pace.is_brisk(2.0 * pace.level)
            && matches!(forest.overlaps, Overlaps::Table(_));
        is_due.then(|| pace.after(count as f64 / clusters as f64))
    }

    /// Takes those `finalists` below the level that share no cluster with one before them.
    pub fn prepare<'g>(
        &mut self,
        (forest, crew, census): (&Forest<'_>, &Crew<'g>, &mut Census<'g>),
        finalists: Vec<(Rank, Option<&Eigenpair>)>,
        pace: Pace,
    ) -> Result<()> {
        let (mut parents, mut tops, mut columns) = (Vec::<Pair>::new(), Vec::new(), 0);
        for (Rank { loss, pair }, top) in finalists {
            if parents.iter().all(|earlier| !earlier.meets(pair)) {
                columns += stripe_columns(forest.width(pair));
                if loss >= pace.level || columns > MOST_COLUMNS {
                    break;
                }
                parents.push(pair);
                tops.push(top);
            }
        }
        let clusters = forest.roster.alive().len();
        let mut unions = Vec::from_iter(parents.iter().map(|_| Cluster::default()));
        let mut jobs = Vec::from_iter(parents.iter().zip(tops).zip(&mut unions));
        crew.for_each(
            &mut jobs,
            parents.len(),
            &|workspace, ((pair, top), union)| {
                let top = forest.top(**pair, top.cloned().map(Box::new), workspace)?;
                let meeting = forest.meeting(**pair)?;
                let (wider, narrower) = wider_first(meeting.elder, meeting.younger);
                **union =
                    workspace.merge(wider.essence(), narrower, meeting.overlap, top, clusters)?;
                Ok(())
            },
        )?;
        let mut places = vec![u8::MAX; forest.clusters.len()];
        for (pair, place) in parents.iter().zip(0..) {
            places[pair.low as usize] = place;
        }
        let unborn = Vec::from_iter((1..=parents.len()).map(|end| Unborn {
            forest,
            parents: &parents[..end],
            unions: &unions,
            places: &places,
        }));
        let subjects = Vec::from_iter(unborn.iter().map(|heir| heir as &dyn Subject));
        let listings = census.take(&subjects, (clusters, pace), crew)?;
        self.waiting = parents
            .into_iter()
            .zip(unions.into_iter().zip(listings))
            .collect();
        Ok(())
    }

    /// The union of the `pair` that is about to merge, if that was foreseen.
    pub fn succeed(&mut self, pair: Pair, roster: &Roster) -> Option<(Cluster, Listing)> {
        let is_chained = [pair.low, pair.high]
            .iter()
            .any(|&slot| roster.is_youngest(slot as usize));
        self.streak = if std::mem::take(&mut self.is_laborious) && !is_chained {
            LONGEST_STREAK.min(self.streak + 2)
        } else {
            3 * self.streak / 4
        };
        let heir = self
            .waiting
            .pop_front()
            .filter(|(parents, _)| *parents == pair);
        if heir.is_none() {
            self.waiting.clear();
        }
        heir.map(|(_, heir)| heir)
    }
}

/// The last of the `parents`' unions, among the clusters that there will be at its birth.
struct Unborn<'f> {
    forest: &'f Forest<'f>,
    parents: &'f [Pair],
    unions: &'f [Cluster],
    /// Per slot, the position of its heir, if it has one.
    places: &'f [u8],
}

impl Subject for Unborn<'_> {
    fn slot(&self) -> usize {
        self.parents[self.parents.len() - 1].low as usize
    }

    fn cluster(&self, slot: usize) -> &Cluster {
        match self.places[slot] as usize {
            place if place < self.parents.len() => &self.unions[place],
            _ => &self.forest.clusters[slot],
        }
    }

    fn marker(&self) -> (Rank, u32) {
        (Rank::BEFORE_ALL, FIRST_LIST / 2)
    }

    /// The overlaps are summed as the merges will sum them: a marker must meet the same bounds again.
    fn scan(&self, read: &mut dyn FnMut(Scan<'_>) -> Result<()>) -> Result<()> {
        let (forest, last) = (self.forest, self.parents.len() - 1);
        let (own, slots) = (self.parents[last], forest.roster.alive());
        let position = |slot: u32| forest.roster.position(slot as usize);
        let mut others = slots.to_vec();
        // Any other slot, since no cluster has an overlap with itself.
        let third = slots
            .iter()
            .find(|&&slot| slot != own.low && slot != own.high)
            .copied()
            .unwrap_or(0);
        (others[position(own.low)], others[position(own.high)]) = (third, third);
        let mut of_low = forest.overlaps.gather(own.low as usize, &others)?;
        let mut of_high = forest.overlaps.gather(own.high as usize, &others)?;
        let mut values = forest.alive_values.clone();
        for (pair, union) in self.parents.iter().zip(self.unions) {
            let [low, high] = [pair.low, pair.high].map(position);
            of_low[low] = step_up(of_low[low] + of_low[high]);
            of_high[low] = step_up(of_high[low] + of_high[high]);
            (values[low], values[high]) = (union.spectrum.value, f64::INFINITY);
        }
        let value = std::mem::replace(&mut values[position(own.low)], f64::INFINITY);
        of_low
            .iter_mut()
            .zip(of_high)
            .for_each(|(sum, other)| *sum = step_up(*sum + other));
        read(Scan {
            losses: forest.losses,
            value,
            partners: &values,
            overlaps: &of_low,
            slots: Some(slots),
            owner: (self.slot(), forest.roster.now() + last as u32),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::forest::leaves;
    use super::super::naive::homogeneity;
    use super::super::queue::Stage;
    use super::*;
    use crate::Control;
    use crate::testing::{KINDS, Sample};

    /// Per partner of the cluster in `slot`, the bound that `listing` has for it.
    fn bounds(forest: &Forest<'_>, slot: usize, listing: &Listing) -> Vec<(usize, f64)> {
        let behind = listing.behind.iter().flatten();
        let mut bounds =
            Vec::from_iter(behind.map(|pair| (pair.elder as usize, f64::from(pair.bound))));
        for candidate in &listing.candidates {
            let ranks = match candidate.stage {
                Stage::Unlisted(_) => {
                    let all =
                        forest.scan(slot, |scan| Vec::from_iter(scan.all().map(|pair| pair.0)));
                    Vec::from_iter(
                        all.unwrap()
                            .into_iter()
                            .filter(|rank| *rank >= candidate.rank),
                    )
                }
                _ => vec![candidate.rank],
            };
            assert!(ranks.iter().all(|rank| forest.roster.holds(rank.pair)));
            bounds.extend(
                ranks
                    .iter()
                    .map(|rank| (rank.pair.other_than(slot), rank.loss)),
            );
        }
        bounds.sort_by_key(|bound| bound.0);
        bounds
    }

    #[test]
    fn each_has_a_bound_for_every_cluster_at_its_birth_and_none_outlives_an_upset() {
        let control = Control::default();
        let groups = Vec::from_iter((0..40).map(|j| Vec::from_iter(3 * j..3 * j + 1 + j % 3)));
        for (kind, level) in KINDS
            .into_iter()
            .flat_map(|kind| [(kind, 0.01), (kind, 1.0)])
        {
            let gram = Sample::sized(kind, 72, 120, 1)
                .gram()
                .grouped(&groups)
                .unwrap();
            let (products, room) = (gram.all_products(&control).unwrap(), &mut Vec::new());
            let overlaps = Overlaps::table(&gram, room, &control).unwrap();
            let mut forest = Forest::new(leaves(&gram, &control).unwrap(), overlaps);
            let (mut heirs, mut pace) = (Heirs::default(), Pace::steady(0.0));
            pace.follow(&[0.0, level], 40);
            let pairs = [[7, 30], [2, 9], [9, 4], [31, 39], [0, 1], [5, 6], [11, 12]]
                .map(|[a, b]| forest.roster.pair(a, b));
            let finalists = pairs.map(|pair| (Rank { loss: 0.0, pair }, None));
            let (crew, mut census) = (Crew::new(&gram, &control), Census::new(&gram));
            heirs
                .prepare((&forest, &crew, &mut census), finalists.to_vec(), pace)
                .unwrap();
            for pair in [0, 1, 3, 4].map(|position| pairs[position]) {
                let (union, listing) = heirs.succeed(pair, &forest.roster).unwrap();
                let (low, high) = pair.slots();
                forest.install(low, high, union).unwrap();
                let bounds = bounds(&forest, low, &listing);
                let others = Vec::from_iter(bounds.iter().map(|bound| bound.0 as u32));
                assert_eq!(others, forest.roster.elders(low), "{kind:?} {level}");
                for (other, bound) in bounds {
                    let [a, b] = [low, other].map(|slot| forest.clusters[slot].columns());
                    let value = |columns: &[usize]| homogeneity(&products, columns).unwrap();
                    let loss = value(a) + value(b) - value(&[a, b].concat());
                    assert!(bound <= loss + 1e-12, "{kind:?} {level}: {bound} {loss}");
                }
            }
            assert!(heirs.succeed(pairs[6], &forest.roster).is_none());
            assert!(heirs.succeed(pairs[5], &forest.roster).is_none());
        }
    }
}
