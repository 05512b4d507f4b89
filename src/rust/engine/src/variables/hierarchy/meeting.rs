//! Two clusters, and the next thing worth learning of their loss.

use super::bounds::Losses;
use super::cluster::{Cluster, Workspace};
use super::forecast::Forecast;
use super::pace::Pace;
use super::proof::is_within_reach;
use super::queue::{Candidate, Stage};
use super::rough;
use crate::Result;
use crate::linalg::{Eigenpair, Stripe};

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
        let (known, forecast) = match *stage {
            Stage::Tight(forecast) => (known, forecast),
            _ if width <= MOST_SOLVED_AT_ONCE => return workspace.union(a, b, overlap).map(exact),
            _ => {
                let coupling = workspace.coupling(a, b, pace.is_loose(known));
                let forecast = Forecast::new(a, b, coupling, overlap);
                let tight = losses
                    .tight(a.spectrum, b.spectrum, coupling, overlap)
                    .max(known);
                if tight >= pace.wanted_of(known) {
                    return Ok((tight, Stage::Tight(forecast)));
                }
                (tight, forecast)
            }
        };
        let ceilings = pace
            .ceilings(apart, known, forecast)
            .filter(|_| is_within_reach(gram, width) && workspace.is_slow(a, b, overlap));
        let starts_rough =
            rough::suits(gram, width) && !pace.is_flat(apart) && workspace.is_slow(a, b, overlap);
        if ceilings.is_some() || starts_rough {
            workspace.prover.load(gram, [a, b], overlap, stripe)?;
        }
        if let Some(ceilings) = ceilings {
            if let Some(ceiling) = workspace.prover.lowest_ceiling(&ceilings)? {
                return Ok((losses.bound(apart, ceiling), Stage::Tight(forecast)));
            }
        }
        if starts_rough {
            let top = workspace.rough_union([a, b])?;
            let loss = losses.bound(apart, top.value + top.residual);
            return Ok((loss, Stage::Rough(Box::new(top))));
        }
        workspace.union(a, b, overlap).map(exact)
    }
}
