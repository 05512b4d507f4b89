//! The cross-products of some columns, in the form that is cheapest to iterate on.

use super::Component;
use crate::data::{Gram, inverse_root};
use crate::linalg::kernels::{add_scaled, dot, normalise, scale};
use crate::linalg::{Columns, Eigenpair, Lanczos, StartVector, Symmetric};
use crate::{Control, Result};

/// How far an eigenpair is iterated.
#[derive(Debug, Clone, Copy)]
pub enum Accuracy {
    /// The eigenvalue to rounding, and the vector well enough to compare variables.
    Value,
    /// The vector to rounding as well, for results.
    Vector,
}

impl Accuracy {
    /// The residual allowed, per unit of eigenvalue.
    pub fn residual(self) -> f64 {
        match self {
            Self::Value => 1e-10,
            Self::Vector => 1e-14,
        }
    }
}

/// Whether to iterate on `Z'Z` for so many columns. On wide data `Z Z'` has the
/// same eigenvalues, and past some size forming `Z'Z` costs more than it saves.
pub(crate) fn prefers_block(gram: &Gram, columns: usize) -> bool {
    const MOST_COLUMNS: usize = 128;
    gram.rows()
        .is_none_or(|z| columns <= z.rows().min(MOST_COLUMNS))
}

#[derive(Debug, Clone)]
enum Form {
    /// `Z'Z`.
    Block(Symmetric),
    /// `Z Z'`.
    Outer(Symmetric),
    /// `Z Z'`, applied column by column.
    Implicit,
}

/// `C[columns, columns]`, ready for its eigenpairs to be found.
#[derive(Debug, Clone)]
pub struct Submatrix<'g> {
    gram: &'g Gram,
    columns: Vec<usize>,
    form: Form,
}

impl<'g> Submatrix<'g> {
    pub fn new(gram: &'g Gram, variables: &[usize], control: &Control) -> Result<Self> {
        // With more rows, forming `Z Z'` costs more than the iterations it speeds up.
        const MOST_ROWS: usize = 512;
        let columns = gram.layout().columns_of(variables);
        let form = match gram.rows() {
            // A signed score is a plain sum, which takes no iteration.
            Some(_) if gram.is_signed() => Form::Implicit,
            Some(z) if !prefers_block(gram, columns.len()) => {
                if z.rows() <= MOST_ROWS && z.rows().pow(2) <= z.cells(&columns) {
                    Form::Outer(Symmetric::outer_product(z, &columns, control)?)
                } else {
                    Form::Implicit
                }
            }
            _ => Form::Block(gram.block(&columns)?),
        };
        Ok(Self {
            gram,
            columns,
            form,
        })
    }

    /// Becomes the submatrix of `variables`. Both they and the present ones must ascend.
    pub fn change_to(&mut self, variables: &[usize], control: &Control) -> Result<()> {
        // A rank-one update costs about as much as this many columns of a product.
        const UPDATE_COST: usize = 5;
        if let (Form::Outer(outer), Some(z)) = (&mut self.form, self.gram.rows()) {
            let columns = self.gram.layout().columns_of(variables);
            let changes = differences(&self.columns, &columns);
            if changes.len() * UPDATE_COST < columns.len() {
                for (column, sign) in changes {
                    outer.add_rank_one(sign, &z.column(column));
                }
                self.columns = columns;
                return Ok(());
            }
        }
        *self = match &self.form {
            Form::Block(block) => self.with_block_from(block, variables, control)?,
            _ => Self::new(self.gram, variables, control)?,
        };
        Ok(())
    }

    /// [`Self::change_to`] on a copy.
    pub fn changed_to(&self, variables: &[usize], control: &Control) -> Result<Self> {
        if let Form::Block(block) = &self.form {
            return self.with_block_from(block, variables, control);
        }
        let mut copy = self.clone();
        copy.change_to(variables, control).map(|()| copy)
    }

    /// The submatrix of `variables`, with the entries that this one's `block` has already.
    fn with_block_from(
        &self,
        block: &Symmetric,
        variables: &[usize],
        control: &Control,
    ) -> Result<Self> {
        let (gram, columns) = (self.gram, self.gram.layout().columns_of(variables));
        let known = Vec::from_iter(columns.iter().map(|c| self.columns.binary_search(c).ok()));
        if !prefers_block(gram, columns.len()) || 2 * known.iter().flatten().count() < columns.len()
        {
            return Self::new(gram, variables, control);
        }
        let follows = |a: &Option<usize>, b: &Option<usize>| a.map(|a| a + 1) == *b;
        let runs = Vec::from_iter(known.chunk_by(follows));
        let block = Symmetric::from_rows(columns.len(), |i, row| {
            let Some(old) = known[i].map(|position| block.row(position)) else {
                return gram.fill(row, &columns[..=i], columns[i]);
            };
            let mut start = 0;
            for run in &runs {
                let span = start..row.len().min(start + run.len());
                match run[0] {
                    _ if span.is_empty() => break,
                    Some(from) => row[span.clone()].copy_from_slice(&old[from..][..span.len()]),
                    None => gram.fill(&mut row[span.clone()], &columns[span], columns[i]),
                }
                start += run.len();
            }
        })?;
        Ok(Self {
            gram,
            columns,
            form: Form::Block(block),
        })
    }

    pub fn gram(&self) -> &'g Gram {
        self.gram
    }

    pub fn columns(&self) -> &[usize] {
        &self.columns
    }

    /// About the entries that a step of iteration multiplies. It is the same for sparse data and
    /// its dense twin, so that they are searched alike.
    pub fn work_per_step(&self) -> usize {
        /// For the basis and the tests, which count where the matrix is small.
        const OVERHEAD: usize = 200;
        self.dim() * (self.dim().min(2 * self.columns.len()) + OVERHEAD)
    }

    /// The first component. `guess` is a direction that may be near it.
    pub fn first(
        &self,
        guess: Option<&[f64]>,
        accuracy: Accuracy,
        lanczos: &mut Lanczos,
        control: &Control,
    ) -> Result<Component> {
        let guess = guess.map(|direction| self.vector_of(direction));
        let start = guess
            .as_deref()
            .map_or(StartVector::Anywhere, StartVector::Near);
        let pair = self.iterate(start, accuracy, lanczos, control)?;
        Ok(self.component_of(pair))
    }

    /// The top eigenvalue of what a `score` leaves unexplained. After the first component, that
    /// is the second eigenvalue.
    pub fn second(
        &self,
        score: &Component,
        lanczos: &mut Lanczos,
        control: &Control,
    ) -> Result<f64> {
        // To leave a score's vector out is to regress on it among the rows, or if it is an eigenvector.
        if self.row_space().is_some() || !self.gram.is_signed() {
            let mut vector = self.vector_of(&score.direction);
            normalise(&mut vector);
            let found = [vector.as_slice()];
            let start = StartVector::Beyond(&found);
            return Ok(self
                .iterate(start, Accuracy::Value, lanczos, control)?
                .value);
        }
        let (dim, tolerance) = (self.dim(), self.tolerance(Accuracy::Value));
        let mut loadings = self.gram.times(&self.columns, &score.direction);
        scale(&mut loadings, inverse_root(score.value));
        let add_product = |y: &mut [f64], x: &[f64]| {
            self.add_product(y, x);
            add_scaled(&mut y[..dim], -dot(&loadings, &x[..dim]), &loadings);
        };
        let left = lanczos.top(dim, add_product, StartVector::Anywhere, tolerance, control)?;
        Ok(left.value)
    }

    /// The first `count` components. Those past the rank have a value of zero.
    pub fn leading(
        &self,
        count: usize,
        accuracy: Accuracy,
        lanczos: &mut Lanczos,
        control: &Control,
    ) -> Result<Vec<Component>> {
        /// Fewer are found as quickly one by one.
        const SEVERAL: usize = 4;
        let (tolerance, mut pairs) = (self.tolerance(accuracy), Vec::new());
        if count >= SEVERAL {
            let add_product = |y: &mut [f64], x: &[f64]| self.add_product(y, x);
            pairs = lanczos.several(self.dim(), add_product, count, tolerance, control)?;
        }
        // The others come one by one, until none can have been passed over.
        loop {
            let found = Vec::from_iter(pairs.iter().map(|pair| pair.vector.as_slice()));
            let next = self.iterate(StartVector::Beyond(&found), accuracy, lanczos, control)?;
            let place = pairs.partition_point(|pair| pair.value + tolerance >= next.value);
            pairs.insert(place, next);
            if place + 1 >= count {
                break;
            }
        }
        pairs.truncate(count);
        Ok(pairs
            .into_iter()
            .map(|pair| self.component_of(pair))
            .collect())
    }

    /// `Z`, when the iteration runs on `Z Z'`.
    fn row_space(&self) -> Option<&'g Columns> {
        self.gram
            .rows()
            .filter(|_| !matches!(self.form, Form::Block(_)))
    }

    fn iterate(
        &self,
        start: StartVector<'_>,
        accuracy: Accuracy,
        lanczos: &mut Lanczos,
        control: &Control,
    ) -> Result<Eigenpair> {
        let add_product = |y: &mut [f64], x: &[f64]| self.add_product(y, x);
        lanczos.top(
            self.dim(),
            add_product,
            start,
            self.tolerance(accuracy),
            control,
        )
    }

    fn dim(&self) -> usize {
        self.row_space().map_or(self.columns.len(), Columns::rows)
    }

    fn add_product(&self, y: &mut [f64], x: &[f64]) {
        match &self.form {
            Form::Block(matrix) | Form::Outer(matrix) => matrix.add_product_in_parts(y, x),
            Form::Implicit => self.gram.stored().add_outer_product(y, &self.columns, x),
        }
    }

    /// No first eigenvalue is below an entry of the diagonal.
    fn tolerance(&self, accuracy: Accuracy) -> f64 {
        accuracy.residual() * self.gram.entry(self.columns[0], self.columns[0])
    }

    fn vector_of(&self, direction: &[f64]) -> Vec<f64> {
        match self.row_space() {
            Some(z) => z.sum_of(&self.columns, direction),
            None => direction.to_vec(),
        }
    }

    fn component_of(&self, pair: Eigenpair) -> Component {
        let mut direction = pair.vector;
        if let Some(z) = self.row_space() {
            let score = std::mem::replace(&mut direction, vec![0.0; self.columns.len()]);
            z.column_dots(&mut direction, &self.columns, &score);
            normalise(&mut direction);
        }
        Component {
            value: pair.value,
            direction,
        }
    }
}

/// The entries only in `before` with the sign -1, and those only in `after` with +1.
fn differences(before: &[usize], after: &[usize]) -> Vec<(usize, f64)> {
    let mut changes = Vec::new();
    let (mut i, mut j) = (0, 0);
    while i < before.len() || j < after.len() {
        let old = before.get(i).copied().unwrap_or(usize::MAX);
        let new = after.get(j).copied().unwrap_or(usize::MAX);
        if old != new {
            changes.push(if old < new { (old, -1.0) } else { (new, 1.0) });
        }
        i += usize::from(old <= new);
        j += usize::from(new <= old);
    }
    changes
}
