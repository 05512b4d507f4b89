//! The tight bounds of one cluster with all its partners at once.
//!
//! On noise the cheap bounds rule out few of them. One by one, most of the time would go to
//! fetching scattered cross-products, and to the queue.

use super::bounds::{Coupling, Norms, tops_of};
use super::forest::Forest;
use super::pace::Pace;
use super::proof::few_rows;
use super::queue::{Candidate, Rank, Stage};
use crate::Result;
use crate::data::Gram;
use crate::linalg::kernels::vectorised;
use crate::linalg::{Columns, Matrix, Stripe, Strips};

/// Newton's steps on each bound. More would seldom spare a pair any work.
const STEPS: usize = 5;
/// The bounds that take their steps together.
const ABREAST: usize = 16;
/// A wider cluster has few partners, whose entries lie close enough together.
const MOST_COLUMNS: usize = 320;

/// Holds scratch space to reuse.
pub(super) struct Canvass<'g> {
    gram: &'g Gram,
    /// `Z'`, on wide data, once it has been needed.
    transposed: Option<Strips>,
    /// Of the cluster that was canvassed last.
    pub stripe: Stripe,
}

/// A cluster's pairs, once it has been canvassed.
#[derive(Default)]
pub(super) struct Canvassed {
    /// The elders that are far enough behind for now, each with its tight bound.
    pub behind: Vec<(f64, u32)>,
    /// The pairs that need more work now.
    pub open: Vec<Candidate>,
    /// Those that could not be canvassed, under their cheap bounds.
    pub passed: Vec<Candidate>,
}

impl<'g> Canvass<'g> {
    pub fn new(gram: &'g Gram) -> Self {
        Self {
            gram,
            transposed: None,
            stripe: Stripe::default(),
        }
    }

    /// From how many due pairs of `owner` on that is quicker than to take them one by one.
    pub fn pays_from(&self, forest: &Forest<'_>, owner: usize, pace: Pace) -> usize {
        let (own, gram, clusters) = (
            &forest.clusters[owner],
            self.gram,
            forest.roster.alive().len(),
        );
        let usual_union = own.width() + gram.layout().columns() / clusters;
        let is_suited = (1..=MOST_COLUMNS).contains(&own.vector().len())
            && usual_union > 2
            && few_rows(gram, usual_union).is_none()
            && pace.is_brisk(2.0 * own.spectrum.value);
        match gram.products() {
            _ if !is_suited => usize::MAX,
            Some(_) => clusters.div_ceil(20),
            // The stripe has to be computed, and not only copied.
            None => clusters.div_ceil(4),
        }
    }

    /// Bounds the pairs of `owner` whose cheap bounds do not rank before `first`.
    pub fn run(
        &mut self,
        forest: &Forest<'_>,
        owner: usize,
        first: Rank,
        pace: Pace,
    ) -> Result<Canvassed> {
        let (own, losses) = (&forest.clusters[owner], forest.losses);
        self.load(forest, owner)?;
        let elders = forest.roster.elders(owner);
        let overlaps = forest.overlaps.gather(owner, &elders)?;
        let mut found = Canvassed::default();
        let mut pairs = Vec::with_capacity(elders.len());
        let mut vectors = Vec::with_capacity(elders.len());
        for (&elder, overlap) in elders.iter().zip(overlaps.into_iter().map(f64::from)) {
            let other = &forest.clusters[elder as usize];
            let rank = Rank {
                loss: losses.cheap(own.spectrum.value, other.spectrum.value, overlap),
                pair: forest.roster.pair(owner, elder as usize),
            };
            if rank < first {
                continue;
            } else if other.vector().is_empty() {
                let stage = Stage::Cheap;
                found.passed.push(Candidate { rank, stage });
                continue;
            }
            pairs.push((elder, other, overlap, rank));
            vectors.push((other.columns(), other.vector()));
        }
        let images = self.stripe.images(own.vector(), &vectors);
        let mut all_norms: Vec<Norms> = Vec::with_capacity(pairs.len() + ABREAST);
        for (&(_, other, overlap, _), images) in pairs.iter().zip(images) {
            let norm = own.norm_of_terms(other, self.gram, overlap);
            let error = self.stripe.most_error(other.width(), norm);
            let coupling = Coupling {
                between_tops: images.between,
                onto_a: images.of_theirs,
                onto_b: images.of_own,
                error: error * (2.0 * overlap.sqrt() + error),
            };
            all_norms.push(losses.norms(own.spectrum, other.spectrum, coupling, overlap));
        }
        let tops = tops_of_all(all_norms);
        found.behind.reserve(pairs.len());
        for ((elder, other, _, cheap), top) in pairs.into_iter().zip(tops) {
            let apart = own.spectrum.value + other.spectrum.value;
            let loss = losses.bound(apart, top).max(cheap.loss);
            if loss >= pace.wanted_of(cheap.loss) {
                found.behind.push((loss, elder));
            } else {
                let (rank, stage) = (Rank { loss, ..cheap }, Stage::Tight);
                found.open.push(Candidate { rank, stage });
            }
        }
        Ok(found)
    }

    fn load(&mut self, forest: &Forest<'_>, owner: usize) -> Result<()> {
        let own = &forest.clusters[owner];
        if let Some(products) = self.gram.products() {
            return self.stripe.copy(products, own.columns());
        }
        let z = match self.gram.stored() {
            Columns::Dense(z) => z,
            Columns::Sparse(z) => {
                let mut products = Matrix::zeros(z.cols(), own.width())?;
                z.cross(
                    products.values_mut(),
                    &Vec::from_iter(0..z.cols()),
                    own.columns(),
                )?;
                return self.stripe.copy(&products, &Vec::from_iter(0..own.width()));
            }
        };
        let all = match &mut self.transposed {
            Some(all) => all,
            none => none.insert(Strips::transposing(z, &Vec::from_iter(0..z.cols()))?),
        };
        self.stripe.multiply(&*own.rounded_columns(z)?, all)
    }
}

/// [`tops_of`] any number of matrices, and perhaps some more.
fn tops_of_all(mut all: Vec<Norms>) -> Vec<f64> {
    all.resize(all.len().next_multiple_of(ABREAST), Norms::default());
    vectorised(
        #[inline(always)]
        || {
            let mut tops = Vec::with_capacity(all.len());
            for some in all
                .chunks_exact(ABREAST)
                .filter_map(<[Norms]>::first_chunk::<ABREAST>)
            {
                tops.extend(tops_of(some, STEPS));
            }
            tops
        },
    )
}

#[cfg(test)]
mod tests {
    use super::super::cluster::Workspace;
    use super::super::naive::homogeneity;
    use super::super::overlaps::Overlaps;
    use super::super::roster::Pair;
    use super::*;
    use crate::Control;
    use crate::testing::{KINDS, Kind, Sample};

    #[test]
    fn gives_the_tight_bounds_but_for_rounding_and_serves_proofs() {
        let control = Control::default();
        let before_all = Rank {
            loss: f64::NEG_INFINITY,
            pair: Pair::BEFORE_ALL,
        };
        let sizes = [1, 2, 1, 3, 7, 8, 5, 1, 9, 4, 17, 2];
        let ends = sizes.iter().scan(0, |end, size| {
            *end += size;
            Some(Vec::from_iter(*end - size..*end))
        });
        let groups = Vec::from_iter(ends);
        for (kind, rows) in KINDS.into_iter().flat_map(|kind| [(kind, 72), (kind, 360)]) {
            // The other variables make the shorter table wide.
            let sample = Sample::sized(kind, rows, 300, 1);
            let gram = sample.gram().grouped(&groups).unwrap();
            let products = gram.all_products(&control).unwrap();
            let (room, mut workspace) = (&mut Vec::new(), Workspace::new(&gram, &control));
            let overlaps = Overlaps::table(&gram, room, &control).unwrap();
            let forest = Forest::new(&gram, overlaps, &control).unwrap();
            let mut canvass = Canvass::new(&gram);
            for owner in 0..groups.len() {
                let pace = Pace::steady(before_all.loss);
                let found = canvass.run(&forest, owner, before_all, pace).unwrap();
                assert_eq!(found.behind.len(), owner, "{kind:?}");
                for (bound, elder) in found.behind {
                    let pair = [elder as usize, owner];
                    let [a, b] = pair.map(|slot| &forest.clusters[slot]);
                    let together =
                        homogeneity(&products, &gram.layout().columns_of(&pair)).unwrap();
                    let loss = a.spectrum.value + b.spectrum.value - together;
                    let overlap = forest.overlaps.get(pair[0], owner).unwrap();
                    let coupling = workspace.coupling(a, b, false);
                    let tight = forest
                        .losses
                        .tight(a.spectrum, b.spectrum, coupling, overlap);
                    let tight = tight.max(forest.candidate(pair).unwrap().rank.loss);
                    let case = format!("{kind:?} {rows} {pair:?}: {bound} {tight} {loss}");
                    assert!(bound <= loss.min(tight) + 1e-9, "{case}");
                    // Near the repeated roots of categories, a few of Newton's steps stay short.
                    let is_simple = matches!(kind, Kind::Noise | Kind::Numeric);
                    assert!(!is_simple || bound > tight - 0.01 * together, "{case}");
                    let prover = &mut workspace.prover;
                    prover
                        .load(&gram, [a, b], overlap, Some(&canvass.stripe))
                        .unwrap();
                    let proven = prover.lowest_ceiling(&[together, 1.01 * together]);
                    assert_eq!(proven, Ok(Some(1.01 * together)), "{case}");
                }
            }
        }
    }
}
