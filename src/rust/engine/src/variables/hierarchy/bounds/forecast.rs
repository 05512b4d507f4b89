//! A guess at the loss of a merge, which tells what bound is worth proving. It never changes the tree.
//!
//! See "The forecast" in `docs/algorithms.md`.

use super::coupling::Coupling;
use crate::linalg::top_of_two;
use crate::variables::bulk::Bulk;
use crate::variables::hierarchy::clusters::Cluster;

/// A loss that a pair is likely just to exceed.
#[derive(Debug, Clone, Copy)]
pub struct Forecast(pub f32);

impl Forecast {
    #[inline]
    pub fn new(a: &Cluster, b: &Cluster, coupling: Coupling, overlap: f64) -> Self {
        let (top_a, top_b) = (a.envelope.value, b.envelope.value);
        let tops = coupling.between_tops.powi(2);
        let rests = (overlap - coupling.onto_a - coupling.onto_b + tops).max(0.0);
        let of_tops = top_of_two(top_a, top_b, tops);
        let lift = |bulk: Bulk, onto: f64| {
            let raised = bulk.value + (rests / bulk.count).sqrt();
            top_of_two(of_tops, raised, (onto - tops).max(0.0)) - of_tops
        };
        let together = top_of_two(
            top_a + lift(b.bulk, coupling.onto_b),
            top_b + lift(a.bulk, coupling.onto_a),
            tops,
        );
        Self((top_a + top_b - together) as f32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Control;
    use crate::testing::{KINDS, Kind, Sample};
    use crate::variables::hierarchy::build;
    use crate::variables::hierarchy::clusters::leaves;
    use crate::variables::hierarchy::naive::homogeneity;

    /// Per pair of `count` clusters of a tree, the forecast, the loss and that of the top vectors alone.
    fn losses(sample: &Sample, count: usize) -> Vec<[f64; 3]> {
        let (control, whole) = (Control::default(), sample.gram());
        let cut = build(&whole, None, &control).unwrap().cut(count).unwrap();
        let gram = whole.grouped(&cut.members()).unwrap();
        let products = gram.all_products(&control).unwrap();
        let clusters = leaves(&gram, &control).unwrap();
        let of_pair = |(i, j): (usize, usize)| {
            let (a, b) = (&clusters[i], &clusters[j]);
            let cells = a
                .columns()
                .iter()
                .flat_map(|&r| b.columns().iter().map(move |&c| (r, c)));
            let overlap = cells.map(|cell| products[cell].powi(2)).sum();
            let coupling = Coupling::new(&gram, a, b, &mut Vec::new());
            let (top_a, top_b) = (a.envelope.value, b.envelope.value);
            let together = homogeneity(&products, &[a.columns(), b.columns()].concat()).unwrap();
            let of_tops = top_of_two(top_a, top_b, coupling.between_tops.powi(2));
            let forecast = f64::from(Forecast::new(a, b, coupling, overlap).0);
            [forecast, top_a + top_b - together, top_a + top_b - of_tops]
        };
        Vec::from_iter(
            (0..count)
                .flat_map(|i| (0..i).map(move |j| (i, j)))
                .map(of_pair),
        )
    }

    #[test]
    fn on_noise_is_mostly_just_below_the_loss() {
        for rows in [60, 400] {
            let all = losses(&Sample::sized(Kind::Noise, rows, 400, 1), 24);
            let share = |holds: fn(&[f64; 3]) -> bool| {
                all.iter().filter(|&pair| holds(pair)).count() as f64 / all.len() as f64
            };
            let below = share(|[forecast, loss, _]| forecast < loss);
            let close =
                share(|[forecast, loss, most]| (forecast - loss).abs() < 0.3 * (most - loss));
            assert!(below > 0.6 && close > 0.8, "{rows}: {below} {close}");
        }
    }

    #[test]
    fn is_a_number_and_no_more_than_the_tops_alone_would_lose() {
        for (kind, count) in KINDS.into_iter().flat_map(|kind| [(kind, 4), (kind, 30)]) {
            for [forecast, _, most] in losses(&Sample::sized(kind, 72, 40, 1), count) {
                assert!(
                    forecast.is_finite() && forecast < most + 1e-6,
                    "{kind:?} {count}"
                );
            }
        }
    }
}
