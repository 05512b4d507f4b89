//! Finds the top eigenpair of a variable or of a union of two clusters, and makes a cluster of it.
//!
//! See "Bounds on the rest of a spectrum" in `docs/algorithms.md`.

use super::cluster::{Cluster, Envelope, Rounded, wider_first};
use super::warm_start::{WarmStart, norm_beyond};
use crate::components::{Accuracy, prefers_block};
use crate::data::Gram;
use crate::linalg::kernels::{dot, scale};
use crate::linalg::{Bordered, Columns, Eigenpair, Lanczos, StartVector, Symmetric};
use crate::variables::bulk::Bulk;
use crate::{Control, Result, parallel};

/// A cluster of each variable.
pub fn leaves(gram: &Gram, control: &Control) -> Result<Vec<Cluster>> {
    /// Fewer leaves than this are not worth handing to another thread.
    const LEAVES_PER_TASK: usize = 64;
    let variables = Vec::from_iter(0..gram.variables());
    let tasks = parallel::map(variables.chunks(LEAVES_PER_TASK), |variables| {
        let mut solver = Solver::new(gram, control);
        variables
            .iter()
            .map(|&j| solver.leaf(j))
            .collect::<Result<Vec<_>>>()
    })?;
    Ok(tasks.into_iter().flatten().collect())
}

/// Holds scratch space to reuse.
pub struct Solver<'g> {
    gram: &'g Gram,
    control: &'g Control,
    lanczos: Lanczos,
    scratch: Vec<f64>,
}

impl<'g> Solver<'g> {
    pub fn new(gram: &'g Gram, control: &'g Control) -> Self {
        Self {
            gram,
            control,
            lanczos: Lanczos::default(),
            scratch: Vec::new(),
        }
    }

    pub fn leaf(&mut self, variable: usize) -> Result<Cluster> {
        let gram = self.gram;
        let mut leaf = Cluster {
            columns: gram.layout().block(variable).collect(),
            ..Cluster::default()
        };
        leaf.trace = leaf.columns.iter().map(|&c| gram.entry(c, c)).sum();
        if prefers_block(gram, leaf.width()) {
            leaf.block = Some(gram.block(&leaf.columns)?);
        }
        self.keep_outer_if_smaller(&mut leaf)?;
        let own = leaf.block.as_ref().or(leaf.outer.as_ref());
        leaf.squares = own.map_or(leaf.trace * leaf.trace, Symmetric::squared_norm);
        let dim = leaf
            .block
            .as_ref()
            .map_or(gram.stored().rows(), Symmetric::dim);
        let tolerance = Accuracy::Value.residual() * leaf.trace / leaf.width() as f64;
        let add_product = |y: &mut [f64], x: &[f64]| leaf.add_product(y, gram, x);
        let top = if leaf.width() == 1 {
            Eigenpair::exact(leaf.trace, vec![1.0])
        } else {
            self.lanczos.top(
                dim,
                add_product,
                StartVector::Anywhere,
                tolerance,
                self.control,
            )?
        };
        let rest = self.most_rest(&leaf, &top, f64::INFINITY, true)?;
        Ok(self.complete(leaf, top, rest))
    }

    /// Whether the union's eigenvalue may take many steps to find.
    pub fn is_slow(&self, a: &Cluster, b: &Cluster, overlap: f64) -> bool {
        let (width, squares) = (a.width() + b.width(), most_squares(a, b, overlap));
        WarmStart::new(a, b, 0.0).is_slow(most_second(self.gram, a, b), squares, width)
    }

    /// The top eigenpair of the union. `overlap` is at least `‖C_AB‖²_F`.
    pub fn union(&mut self, a: &Cluster, b: &Cluster, overlap: f64) -> Result<Eigenpair> {
        let (a, b) = wider_first(a, b);
        let (gram, control) = (self.gram, self.control);
        if a.width() == 1 && prefers_block(gram, 2) {
            let warm = WarmStart::new(a, b, gram.entry(a.columns[0], b.columns[0]));
            return Ok(Eigenpair::exact(warm.value, vec![warm.of_a, warm.of_b]));
        }
        let most_second = most_second(gram, a, b);
        let squares = most_squares(a, b, overlap);
        let guess = &mut self.scratch;
        guess.clear();
        if let Some((block, border)) = border(gram, a, b)? {
            let across = |i: usize| dot(&a.vector, border.row(a.width() + i));
            let between_tops = (0..b.width()).map(|i| b.vector[i] * across(i)).sum();
            let warm = WarmStart::new(a, b, between_tops);
            guess.extend(a.vector.iter().map(|v| warm.of_a * v));
            guess.extend(b.vector.iter().map(|v| warm.of_b * v));
            let (start, tolerance) = warm.start(guess, most_second, squares);
            let add_product = |y: &mut [f64], x: &[f64]| border.add_product(block, y, x);
            return self
                .lanczos
                .top(guess.len(), add_product, start, tolerance, control);
        }
        let z = gram.stored();
        let (of_a, of_b) = (a.score(z), b.score(z));
        let warm = WarmStart::new(a, b, dot(&of_a, &of_b));
        let scores = of_a[..z.rows()].iter().zip(&*of_b);
        guess.extend(scores.map(|(x, y)| warm.of_a * x + warm.of_b * y));
        let (start, tolerance) = warm.start(guess, most_second, squares);
        let add_product = |y: &mut [f64], x: &[f64]| {
            a.add_row_product(y, z, x);
            b.add_row_product(y, z, x);
        };
        self.lanczos
            .top(z.rows(), add_product, start, tolerance, control)
    }

    /// Adds `b` to the cluster that is [`wider_first`]. `top` is what [`Self::union`] gave for the two.
    /// It will be one of so many `clusters`.
    pub fn merge(
        &mut self,
        mut union: Cluster,
        b: &Cluster,
        overlap: f64,
        top: Eigenpair,
        clusters: usize,
    ) -> Result<Cluster> {
        /// With so few, a second eigenvalue costs more than the evaluations that it saves.
        const FEW_RIVALS: usize = 6;
        let most_second = most_second(self.gram, &union, b);
        let keeps_block = prefers_block(self.gram, union.width() + b.width());
        match (&mut union.block, &b.block) {
            (Some(block), Some(other)) if keeps_block => {
                block.extend(b.width(), &added_rows(self.gram, &union.columns, b, other))?;
            }
            _ => union.block = None,
        }
        if let (Some(outer), Some(z)) = (&mut union.outer, self.gram.rows()) {
            match &b.outer {
                Some(other) => outer.add(other),
                None => b
                    .columns
                    .iter()
                    .for_each(|&c| outer.add_rank_one(1.0, &z.column(c))),
            }
        }
        union.columns.extend(&b.columns);
        union.rounded = Rounded::default();
        union.trace += b.trace;
        union.squares += b.squares + 2.0 * overlap;
        self.keep_outer_if_smaller(&mut union)?;
        let rest = self.most_rest(&union, &top, most_second, clusters > FEW_RIVALS)?;
        Ok(self.complete(union, top, rest))
    }

    fn keep_outer_if_smaller(&self, cluster: &mut Cluster) -> Result<()> {
        let is_due = |z: &&Columns| {
            cluster.outer.is_none() && 2 * z.cells(&cluster.columns) >= z.rows().pow(2)
        };
        if let Some(z) = self.gram.rows().filter(is_due) {
            cluster.outer = Some(Symmetric::outer_product(z, &cluster.columns, self.control)?);
        }
        Ok(())
    }

    /// Fills in the vectors and the spectrum of a cluster whose top eigenpair is known.
    fn complete(&mut self, mut cluster: Cluster, top: Eigenpair, rest: f64) -> Cluster {
        // `v` is only near an eigenvector. Young's inequality moves its residual onto
        // the diagonal: little onto `top`, where it matters, and more onto `rest`.
        const TRADE: f64 = 1e4;
        cluster.envelope = Envelope {
            value: top.value,
            top: top.value + top.residual / TRADE,
            rest: rest + top.residual * TRADE,
        };
        cluster.bulk = Bulk::new(
            cluster.trace - top.value,
            cluster.squares - top.value.powi(2),
            rest,
        );
        cluster.score.clear();
        match self.gram.rows() {
            Some(z) if cluster.block.is_none() => {
                // Through `v = Z'u`, so that the score is that of a unit direction.
                let mut unit = top.vector;
                unit.resize(z.rows().next_multiple_of(4), 0.0);
                let mut score = vec![0.0; unit.len()];
                cluster.add_row_product(&mut score, z, &unit);
                scale(&mut score, 1.0 / top.value.sqrt());
                (cluster.vector, cluster.score) = (Vec::new(), score);
            }
            rows => {
                cluster.vector = top.vector;
                if let Some(z @ Columns::Dense(_)) = rows {
                    cluster.score = cluster.score(z).into_owned();
                }
            }
        }
        cluster
    }

    /// An upper bound on the cluster's eigenvalues away from its top vector. With `sharpens`, a
    /// loose one is improved by iteration.
    fn most_rest(
        &mut self,
        cluster: &Cluster,
        top: &Eigenpair,
        most_second: f64,
        sharpens: bool,
    ) -> Result<f64> {
        // Below this share of the top, a sharper bound prunes no more pairs.
        const LOOSE: f64 = 0.25;
        // An estimate to this residual gets a margin of 10,000 times as much.
        const RESIDUAL: f64 = 1e-7;
        const MARGIN: f64 = 1e-3;
        if cluster.width() == 1 {
            return Ok(0.0);
        }
        let mut most = most_second.min(norm_beyond(cluster.squares, top.value));
        if self.gram.is_semidefinite() {
            most = most.min((cluster.trace - top.value).max(0.0));
        }
        if sharpens && most > LOOSE * top.value && cluster.width() > 2 {
            let gram = self.gram;
            let second = self.lanczos.top(
                top.vector.len(),
                |y, x| cluster.add_product(y, gram, x),
                StartVector::Beyond(&[&top.vector]),
                RESIDUAL * top.value,
                self.control,
            )?;
            most = most.min(second.value.max(0.0) + MARGIN * top.value);
        }
        Ok(most + 64.0 * f64::EPSILON * cluster.trace)
    }
}

/// Writes the rows that `b`, with its own `block`, adds to the block of some `columns`.
fn added_rows(
    gram: &Gram,
    columns: &[usize],
    b: &Cluster,
    block: &Symmetric,
) -> impl Fn(usize, &mut [f64]) + Sync {
    move |i, row| {
        let (across, own) = row.split_at_mut(columns.len());
        gram.fill(across, columns, b.columns[i]);
        own.copy_from_slice(block.row(i));
    }
}

/// The block of `a`, and the rows that `b` adds to it, if the union keeps a block.
fn border<'a>(
    gram: &Gram,
    a: &'a Cluster,
    b: &'a Cluster,
) -> Result<Option<(&'a Symmetric, Bordered)>> {
    let blocks = a.block.as_ref().zip(b.block.as_ref());
    let Some((block, other)) = blocks.filter(|_| prefers_block(gram, a.width() + b.width())) else {
        return Ok(None);
    };
    let rows = block.border(b.width(), &added_rows(gram, &a.columns, b, other))?;
    Ok(Some((block, rows)))
}

/// At least the squared Frobenius norm of a union.
fn most_squares(a: &Cluster, b: &Cluster, overlap: f64) -> f64 {
    a.squares + b.squares + 2.0 * overlap
}

/// Weyl's bound on the second eigenvalue of a union.
fn most_second(gram: &Gram, a: &Cluster, b: &Cluster) -> f64 {
    let (a, b) = (a.envelope, b.envelope);
    if gram.is_semidefinite() {
        (a.top + b.rest).min(a.rest + b.top)
    } else {
        f64::INFINITY
    }
}
