//! The engine's values as plain R data.

use clustvar_engine::components::Component;
use clustvar_engine::components::rotation::Rotation;
use clustvar_engine::data::pairwise::Coverage;
use clustvar_engine::data::{Defect, Layout, Overlaps, Recoded, Recoding};
use clustvar_engine::linalg::Matrix;
use clustvar_engine::variables::Dendrogram;
use extendr_api::SEXP;
use extendr_api::prelude::*;

#[allow(improper_ctypes, reason = "a `SEXP` is an opaque pointer")]
unsafe extern "C" {
    /// In `unwind.c`.
    fn clustvar_try_doubles(length: isize) -> SEXP;
}

/// Unwinds to `respond` when R refuses so many bytes, which frees the engine's results.
pub struct Refused(pub f64);

pub fn numbers(values: &[f64]) -> Robj {
    /// A shorter vector is not worth the price of catching R's error.
    const LONG: usize = 1 << 14;
    if values.len() < LONG {
        return Doubles::from_values(values.iter().copied()).into();
    }
    // SAFETY: results are written on R's thread, and `from_sexp` protects the vector at once.
    let mut vector = unsafe { Robj::from_sexp(clustvar_try_doubles(values.len() as isize)) };
    match vector.as_real_slice_mut() {
        Some(target) => target.copy_from_slice(values),
        None => std::panic::resume_unwind(Box::new(Refused(size_of_val(values) as f64))),
    }
    vector
}

/// Positions counted from zero, as R counts them.
pub fn positions(values: &[usize]) -> Robj {
    values.iter().map(|&value| value as i32 + 1).collect_robj()
}

pub fn with_dim(mut vector: Robj, rows: usize, cols: usize) -> Robj {
    let shaped = vector.set_attrib("dim", r!([rows as i32, cols as i32]));
    shaped.expect("the dimensions match the length");
    vector
}

pub fn matrix(matrix: &Matrix) -> Robj {
    with_dim(numbers(matrix.values()), matrix.rows(), matrix.cols())
}

pub fn optional<T>(value: Option<T>, write: impl FnOnce(T) -> Robj) -> Robj {
    value.map_or_else(|| r!(NULL), write)
}

pub fn each<T>(
    values: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
    mut write: impl FnMut(T) -> Robj,
) -> Robj {
    let values = values.into_iter();
    let mut list = List::new(values.len());
    for (position, value) in values.enumerate() {
        let stored = list.set_elt(position, write(value));
        stored.expect("the list is as long as the values");
    }
    list.into()
}

pub fn dendrogram(tree: &Dendrogram) -> List {
    let rows = tree.hclust_rows();
    let side = |side: usize| rows.iter().map(move |row| row[side]);
    let merge: Vec<i32> = side(0).chain(side(1)).collect();
    let heights: Vec<f64> = tree.merges().iter().map(|merge| merge.height).collect();
    list!(
        merge = with_dim(r!(merge), rows.len(), 2),
        height = numbers(&heights),
        order = positions(&tree.order())
    )
}

pub fn components(components: &[Component]) -> List {
    let values: Vec<f64> = components.iter().map(|component| component.value).collect();
    let directions = each(components, |component| numbers(&component.direction));
    list!(values = numbers(&values), directions = directions)
}

pub fn pairwise(products: &Matrix, coverage: Coverage, overlaps: &Overlaps) -> List {
    let overlaps = match overlaps {
        Overlaps::Pairs { slots, shares } => {
            list!(slots = positions(slots), shares = matrix(shares))
        }
        Overlaps::Filled(own) => list!(own = numbers(own)),
    };
    list!(
        products = matrix(products),
        overlaps = overlaps,
        typical_share = coverage.typical_share(),
        thin_pairs = coverage.thin_pairs as f64,
        first_thin = optional(coverage.first_thin, |pair| positions(&pair))
    )
}

pub fn rotation(rotation: &Rotation) -> List {
    list!(
        matrix = matrix(&rotation.matrix),
        sweeps = rotation.sweeps as i32,
        converged = rotation.converged
    )
}

/// Each recoded column's mean and spread. Both are zero for an unusable variable.
pub fn recoding(recoding: &Recoding, layout: &Layout) -> List {
    let mut columns: Vec<(f64, f64)> = Vec::with_capacity(layout.columns());
    for (j, recoded) in recoding.variables().iter().enumerate() {
        match recoded {
            Recoded::Numeric(number) => columns.push((number.mean(), number.spread())),
            Recoded::Categorical(shares) => columns.extend(shares.iter().map(|&p| (p, p.sqrt()))),
            Recoded::Unusable(_) => columns.resize(layout.block(j).end, (0.0, 0.0)),
        }
    }
    let (means, spreads): (Vec<f64>, Vec<f64>) = columns.into_iter().unzip();
    list!(means = numbers(&means), spreads = numbers(&spreads))
}

/// The codes that `defect_faults()` in R reads.
pub fn defect(defect: Option<Defect>) -> i32 {
    match defect {
        None => 0,
        Some(Defect::Constant) => 1,
        Some(Defect::AllMissing) => 2,
        Some(Defect::Infinite) => 3,
    }
}
