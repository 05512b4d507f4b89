//! The tight bounds of one cluster with all its partners at once.
//!
//! On noise the cheap bounds rule out few of them. One by one, most of the time would go to
//! fetching scattered cross-products, and to the queue.

use std::sync::OnceLock;

use super::bounds::{Coupling, Norms, tops_of};
use super::cluster::Cluster;
use super::forecast::Forecast;
use super::meeting::Meeting;
use super::pace::Pace;
use super::proof::{few_rows, remembered};
use crate::Result;
use crate::data::Gram;
use crate::linalg::kernels::vectorised;
use crate::linalg::{Columns, Matrix, Stripe, Strips, Triangle};

/// Newton's steps on each bound. More would seldom spare a pair any work.
const STEPS: usize = 5;
/// The bounds that take their steps together.
const ABREAST: usize = 16;
/// A wider cluster has few partners, whose entries lie close enough together. The stripes that are
/// held at one time have about as many in all.
pub(super) const MOST_COLUMNS: usize = 320;

/// What the stripe of a cluster of this `width` takes up.
pub(super) fn stripe_columns(width: usize) -> usize {
    Triangle::padded(width)
}

pub(super) struct Canvass<'g> {
    gram: &'g Gram,
    /// `Z'`, on wide data, once it has been needed.
    transposed: OnceLock<Strips>,
}

impl<'g> Canvass<'g> {
    pub fn new(gram: &'g Gram) -> Self {
        Self {
            gram,
            transposed: OnceLock::new(),
        }
    }

    /// From how many due pairs of `own` on that is quicker than to take them one by one.
    pub fn pays_from(&self, own: &Cluster, clusters: usize, pace: Pace) -> usize {
        let usual_union = own.width() + self.gram.layout().columns() / clusters;
        let is_suited = (1..=MOST_COLUMNS).contains(&own.vector().len())
            && usual_union > 2
            && few_rows(self.gram, usual_union).is_none()
            && pace.is_brisk(2.0 * own.spectrum.value);
        match self.gram.products() {
            _ if !is_suited => usize::MAX,
            Some(_) => clusters.div_ceil(20),
            // The stripe has to be computed, and not only copied.
            None => clusters.div_ceil(4),
        }
    }

    /// Bounds and forecasts the losses of `meetings` whose younger cluster is `own`, and whose elders have
    /// their vectors. The `stripe` becomes that of `own`.
    pub fn run(
        &self,
        own: &Cluster,
        meetings: &[Meeting<'_>],
        stripe: &mut Stripe,
    ) -> Result<Vec<(f64, Forecast)>> {
        self.load(stripe, own)?;
        let vectors = Vec::from_iter(
            meetings
                .iter()
                .map(|meeting| (meeting.elder.columns(), meeting.elder.vector())),
        );
        let images = stripe.images(own.vector(), &vectors);
        let mut all_norms: Vec<Norms> = Vec::with_capacity(meetings.len() + ABREAST);
        let mut forecasts = Vec::with_capacity(meetings.len());
        for (
            &Meeting {
                elder,
                overlap,
                losses,
                ..
            },
            images,
        ) in meetings.iter().zip(images)
        {
            let error =
                stripe.most_error(elder.width(), own.norm_of_terms(elder, self.gram, overlap));
            let coupling = Coupling {
                between_tops: images.between,
                onto_a: images.of_theirs,
                onto_b: images.of_own,
                error: error * (2.0 * overlap.sqrt() + error),
            };
            all_norms.push(losses.norms(own.spectrum, elder.spectrum, coupling, overlap));
            forecasts.push(Forecast::new(own, elder, coupling, overlap));
        }
        let bound =
            |(top, meeting): (f64, &Meeting<'_>)| meeting.losses.bound(meeting.apart(), top);
        Ok(tops_of_all(all_norms)
            .into_iter()
            .zip(meetings)
            .map(bound)
            .zip(forecasts)
            .collect())
    }

    fn load(&self, stripe: &mut Stripe, own: &Cluster) -> Result<()> {
        if let Some(products) = self.gram.products() {
            return stripe.copy(products, own.columns());
        }
        let all = || Vec::from_iter(0..self.gram.layout().columns());
        match self.gram.stored() {
            Columns::Dense(z) => {
                let strips = remembered(&self.transposed, true, || Strips::transposing(z, &all()))?;
                stripe.multiply(&*own.rounded_columns(z)?, &strips)
            }
            Columns::Sparse(z) => {
                let mut products = Matrix::zeros(z.cols(), own.width())?;
                z.cross(products.values_mut(), &all(), own.columns())?;
                stripe.copy(&products, &Vec::from_iter(0..own.width()))
            }
        }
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
    use super::super::forest::{Forest, leaves};
    use super::super::naive::homogeneity;
    use super::super::overlaps::Overlaps;
    use super::*;
    use crate::Control;
    use crate::testing::{KINDS, Kind, Sample};

    #[test]
    fn gives_the_tight_bounds_but_for_rounding_and_serves_proofs() {
        let control = Control::default();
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
            let forest = Forest::new(leaves(&gram, &control).unwrap(), overlaps);
            let (canvass, mut stripe) = (Canvass::new(&gram), Stripe::default());
            for owner in 0..groups.len() {
                let meeting = |elder| forest.meeting(forest.roster.pair(owner, elder)).unwrap();
                let meetings = Vec::from_iter((0..owner).map(meeting));
                let bounds = canvass
                    .run(&forest.clusters[owner], &meetings, &mut stripe)
                    .unwrap();
                assert_eq!(bounds.len(), owner, "{kind:?}");
                for (elder, (bound, _)) in bounds.into_iter().enumerate() {
                    let pair = [elder, owner];
                    let [a, b] = pair.map(|slot| &forest.clusters[slot]);
                    let together =
                        homogeneity(&products, &gram.layout().columns_of(&pair)).unwrap();
                    let loss = a.spectrum.value + b.spectrum.value - together;
                    let overlap = forest.overlaps.get(pair[0], owner).unwrap();
                    let coupling = workspace.coupling(a, b, false);
                    let tight = forest
                        .losses
                        .tight(a.spectrum, b.spectrum, coupling, overlap);
                    let cheap = forest.candidate(pair).unwrap().rank.loss;
                    let (bound, tight) = (bound.max(cheap), tight.max(cheap));
                    let case = format!("{kind:?} {rows} {pair:?}: {bound} {tight} {loss}");
                    assert!(bound <= loss.min(tight) + 1e-9, "{case}");
                    // Near the repeated roots of categories, a few of Newton's steps stay short.
                    let is_simple = matches!(kind, Kind::Noise | Kind::Numeric);
                    assert!(!is_simple || bound > tight - 0.01 * together, "{case}");
                    let prover = &mut workspace.prover;
                    prover.load(&gram, [a, b], overlap, Some(&stripe)).unwrap();
                    let proven = prover.lowest_ceiling(&[together, 1.01 * together]);
                    assert_eq!(proven, Ok(Some(1.01 * together)), "{case}");
                }
            }
        }
    }
}
