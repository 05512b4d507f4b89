//! Raises the lower bound on the loss of one pair of clusters, by the least work that is likely
//! to be enough.

use super::candidate::{Candidate, Stage};
use crate::data::Gram;
use crate::variables::hierarchy::bounds::{Coupling, Forecast, Losses, Prover, Trend};
use crate::variables::hierarchy::clusters::{Cluster, Solver};
use crate::{Control, Result};

/// The eigenvalue of a union of so many columns comes as quickly as its tight bound.
const MOST_SOLVED_AT_ONCE: usize = 4;

/// The data, and scratch space for one thread.
pub struct Workspace<'g> {
    gram: &'g Gram,
    pub control: &'g Control,
    pub solver: Solver<'g>,
    prover: Prover,
    scratch: Vec<f64>,
}

impl<'g> Workspace<'g> {
    pub fn new(gram: &'g Gram, control: &'g Control) -> Self {
        Self {
            gram,
            control,
            solver: Solver::new(gram, control),
            prover: Prover::default(),
            scratch: Vec::new(),
        }
    }
}

#[derive(Clone, Copy)]
pub struct ClusterPair<'c> {
    pub older: &'c Cluster,
    pub newer: &'c Cluster,
    /// At least the squared norm of their cross-products.
    pub overlap: f64,
    pub losses: Losses,
}

impl ClusterPair<'_> {
    /// The columns of the union.
    pub fn width(&self) -> usize {
        self.older.width() + self.newer.width()
    }

    /// Takes their `candidate` to its next stage, and on while it is below the trend's level.
    pub fn tighten(
        self,
        candidate: &mut Candidate,
        trend: Trend,
        workspace: &mut Workspace<'_>,
    ) -> Result<()> {
        let Self {
            older: a,
            newer: b,
            overlap,
            losses,
        } = self;
        let Candidate { rank, stage } = candidate;
        let (gram, apart) = (workspace.gram, a.envelope.value + b.envelope.value);
        if matches!(stage, Stage::Cheap) && self.width() > MOST_SOLVED_AT_ONCE {
            let wanted = trend.wanted_of(rank.loss);
            let coupling = Coupling::new(gram, a, b, &mut workspace.scratch);
            rank.loss = losses
                .tight(a.envelope, b.envelope, coupling, overlap)
                .max(rank.loss);
            *stage = Stage::Tight(Forecast::new(a, b, coupling, overlap));
            if rank.loss >= wanted {
                workspace.control.note_fast_path("tight bound");
                return Ok(());
            }
        }
        if let Stage::Tight(forecast) = *stage {
            if let Some(ceiling) =
                self.prove(trend.ceilings(apart, rank.loss, forecast), workspace)?
            {
                workspace.control.note_fast_path("Cholesky bound");
                rank.loss = losses.bound(apart, ceiling);
                return Ok(());
            }
        }
        let top = workspace.solver.union(a, b, overlap)?;
        (rank.loss, *stage) = (
            losses.exact(apart, top.value),
            Stage::Exact(Some(Box::new(top))),
        );
        Ok(())
    }

    /// The lowest of the `ceilings` that is proven, if a proof is quicker than the eigenvalue.
    fn prove(
        self,
        ceilings: Option<[f64; 2]>,
        workspace: &mut Workspace<'_>,
    ) -> Result<Option<f64>> {
        let Self {
            older,
            newer,
            overlap,
            ..
        } = self;
        let Workspace {
            gram,
            solver,
            prover,
            ..
        } = workspace;
        match ceilings {
            Some(ceilings)
                if Prover::can_take(gram, self.width())
                    && solver.is_slow(older, newer, overlap) =>
            {
                prover.load(gram, [older, newer], overlap)?;
                prover.lowest_ceiling(&ceilings)
            }
            _ => Ok(None),
        }
    }
}
