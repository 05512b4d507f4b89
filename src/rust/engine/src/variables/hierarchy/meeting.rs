//! Two clusters, and the next thing worth learning of their loss.

use super::bounds::Losses;
use super::cluster::{Cluster, Workspace};
use super::pace::Pace;
use super::proof::is_within_reach;
use super::queue::{Candidate, Stage};
use super::rough;
use crate::Result;
use crate::linalg::{Eigenpair, Stripe, top_of_two};

/// The eigenvalue of a union of so many columns comes as quickly as its tight bound.
const MOST_SOLVED_AT_ONCE: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Meeting<'c> {
    pub elder: &'c Cluster,
    pub younger: &'c Cluster,
    /// At least the squared norm of their cross-products.
    pub overlap: f64,
    pub losses: Losses,
}

impl Meeting<'_> {
    /// The sum of the two homogeneities.
    pub fn apart(&self) -> f64 {
        self.elder.spectrum.value + self.younger.spectrum.value
    }

    /// The columns of the union.
    pub fn width(&self) -> usize {
        self.elder.width() + self.younger.width()
    }

    /// Takes their `candidate` to its next stage, and on while it is below the level. With a
    /// `stripe`, which is the younger cluster's, the tight bound is known already.
    pub fn tighten(
        self,
        candidate: &mut Candidate,
        pace: Pace,
        stripe: Option<&Stripe>,
        workspace: &mut Workspace<'_>,
    ) -> Result<()> {
        let known = (candidate.rank.loss, &candidate.stage);
        (candidate.rank.loss, candidate.stage) = self.next_stage(known, pace, stripe, workspace)?;
        Ok(())
    }

    fn next_stage(
        self,
        (known, stage): (f64, &Stage),
        pace: Pace,
        stripe: Option<&Stripe>,
        workspace: &mut Workspace<'_>,
    ) -> Result<(f64, Stage)> {
        let Self {
            elder: a,
            younger: b,
            overlap,
            losses,
        } = self;
        let (gram, apart, width) = (workspace.gram, self.apart(), self.width());
        let exact = |top: Eigenpair| {
            (
                losses.exact(apart, top.value),
                Stage::Exact(Some(Box::new(top))),
            )
        };
        if let Stage::Rough(rough) = stage {
            return workspace.polish(a, b, rough).map(exact);
        }
        let ceilings = pace
            .ceilings(apart, known)
            .filter(|_| is_within_reach(gram, width) && workspace.is_slow(a, b, overlap));
        let is_cheap = matches!(stage, Stage::Cheap);
        if is_cheap && width > MOST_SOLVED_AT_ONCE {
            let wanted = pace.wanted_of(known);
            if ceilings.is_none() || self.likely_rests() < apart - wanted {
                let coupling = workspace.coupling(a, b, pace.is_loose(known));
                let tight = losses.tight(a.spectrum, b.spectrum, coupling, overlap);
                if tight.max(known) >= wanted {
                    return Ok((tight.max(known), Stage::Tight));
                }
            }
        }
        let starts_rough =
            rough::suits(gram, width) && !pace.is_flat(apart) && workspace.is_slow(a, b, overlap);
        if ceilings.is_some() || starts_rough {
            workspace.prover.load(gram, [a, b], overlap, stripe)?;
        }
        if let Some(ceilings) = ceilings {
            // A pair that is back in the race is seldom far ahead.
            let hopeful = &ceilings[usize::from(!is_cheap && stripe.is_none())..];
            if let Some(ceiling) = workspace.prover.lowest_ceiling(hopeful)? {
                return Ok((losses.bound(apart, ceiling), Stage::Tight));
            }
        }
        if starts_rough {
            let top = workspace.rough_union([a, b])?;
            let loss = losses.bound(apart, top.value + top.residual);
            return Ok((loss, Stage::Rough(Box::new(top))));
        }
        workspace.union(a, b, overlap).map(exact)
    }

    /// What the tight bound on the union is at least, if the overlap is spread evenly as on noise.
    fn likely_rests(self) -> f64 {
        let [a, b] = [self.elder, self.younger];
        let beyond_top = |cluster: &Cluster| 1.0 - 1.0 / cluster.width() as f64;
        let (rest_a, rest_b) = (a.spectrum.rest, b.spectrum.rest);
        let overlap = self.overlap * beyond_top(a) * beyond_top(b);
        top_of_two(rest_a, rest_b, overlap.min(rest_a * rest_b))
    }
}
