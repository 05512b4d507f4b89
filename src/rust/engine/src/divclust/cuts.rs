//! The best cut of each numeric variable.
//!
//! Sorting a large cluster and fetching its rows in that order is slow. So the rows
//! are summed into bins as they lie in memory, and only the bins that could hold
//! the best cut are sorted. Of a sparse variable only the stored rows are. The best cut
//! of all is that of trying every one.

use super::bins::{Batch, Bins};
use super::cut_scan::CutScan;
use super::points::{Centre, Points};
use super::question::{Best, Question};
use super::records::Records;
use super::row_products::RowProducts;
use crate::data::{Column, Table};
use crate::parallel;
use crate::{Control, Result};

/// With fewer rows, all are sorted.
const LEAST_BINNED: usize = 256;
/// The bins of more variables would not stay in the cache together.
const MOST_AT_ONCE: usize = 8;
/// Far above the rounding of a bound, and above a tie.
const MARGIN: f64 = 1e-6;

/// The memory of [`best_cuts`] on all the rows of a dense table.
pub(super) fn bytes_needed(table: &Table<'_>) -> f64 {
    let is_numeric = |column: &&Column<'_>| matches!(column, Column::Numeric(_));
    let numeric = table.columns().iter().filter(is_numeric).count();
    let dimensions = table.layout().columns() + 1;
    if table.sparse_cells().is_some() {
        return 0.0;
    }
    let of_products = RowProducts::bytes_needed(table.rows().min(numeric), dimensions);
    if table.rows() < LEAST_BINNED {
        return of_products;
    }
    // The allocator keeps some of one cluster's bins while the next fills its own.
    of_products + 1.25 * numeric as f64 * Bins::bytes_needed(table.rows(), dimensions)
}

/// Per numeric variable. One that cannot beat another may get less than its best.
pub(super) fn best_cuts(
    points: &Points,
    centre: &Centre,
    rows: &[u32],
    control: &Control,
) -> Result<Vec<Best<Question>>> {
    let positions = Vec::from_iter(0..points.numeric.len());
    if !matches!(points.records, Records::Sparse(_)) {
        return among_all_rows(points, centre, &positions, rows, control);
    }
    let by_exceptions = |&position: &usize| {
        let Some((usual, exceptions)) = points.records.few_exceptions(position, rows, centre.mass)
        else {
            return Ok(None);
        };
        let with_value = |row| (points.records.value(row, position), row);
        let mut sweep = CutScan::new(points, centre, position);
        sweep.pass_all(
            usual,
            exceptions.into_iter().map(with_value).collect(),
            control,
        )?;
        Ok(Some(finish(sweep)))
    };
    let found = parallel::map(&positions, by_exceptions)?;
    let left = Vec::from_iter(
        positions
            .into_iter()
            .filter(|&position| found[position].is_none()),
    );
    let mut of_left = among_all_rows(points, centre, &left, rows, control)?.into_iter();
    Ok(found
        .into_iter()
        .filter_map(|own| own.or_else(|| of_left.next()))
        .collect())
}

fn finish(sweep: CutScan<'_>) -> Best<Question> {
    sweep
        .best
        .map(|(below, above)| Question::between(below, above))
}

/// [`best_cuts`] for the variables at `positions`.
fn among_all_rows(
    points: &Points,
    centre: &Centre,
    positions: &[usize],
    rows: &[u32],
    control: &Control,
) -> Result<Vec<Best<Question>>> {
    let with_value = |position: usize, row: u32| (points.records.value(row, position), row);
    if rows.len() < positions.len() {
        let products = RowProducts::new(points, centre, rows, control)?;
        let by_products = |&position: &usize| control.check().map(|()| products.best_cut(position));
        return parallel::map_in_batches(2 * LEAST_BINNED / rows.len(), positions, by_products);
    }
    if rows.len() < LEAST_BINNED {
        let by_sorting = |&position: &usize| {
            let mut sweep = CutScan::new(points, centre, position);
            let mut all: Vec<(f64, u32)> =
                rows.iter().map(|&row| with_value(position, row)).collect();
            sweep.pass_rows(&mut all, control).map(|()| finish(sweep))
        };
        return parallel::map_in_batches(2 * LEAST_BINNED / rows.len(), positions, by_sorting);
    }
    let at_once = positions
        .len()
        .div_ceil(rayon::current_num_threads())
        .clamp(1, MOST_AT_ONCE);
    let groups = parallel::map(positions.chunks(at_once), |group| {
        fill_bins(points, centre, group, rows, control)
    });
    let all: Vec<Bins> = groups?.into_iter().flatten().collect();
    let (bounds, known): (Vec<Vec<f64>>, Vec<f64>) =
        all.iter().map(|bins| bins.bounds(points, centre)).unzip();
    let enough = (1.0 - MARGIN) * known.into_iter().fold(0.0, f64::max);
    let by_bins = |(bins, bounds): (&Bins, &Vec<f64>)| {
        let mut opened: Vec<Option<Vec<(f64, u32)>>> = bounds
            .iter()
            .map(|&bound| (bound >= enough).then(Vec::new))
            .collect();
        for (&row, &bin) in rows.iter().zip(&bins.of_row) {
            if let Some(inside) = &mut opened[usize::from(bin)] {
                inside.push(with_value(bins.position, row));
            }
        }
        let mut sweep = CutScan::new(points, centre, bins.position);
        for (bin, inside) in opened.into_iter().enumerate() {
            match inside {
                Some(mut inside) => sweep.pass_rows(&mut inside, control)?,
                None => bins.pass(bin, &mut sweep),
            }
        }
        Ok(finish(sweep))
    };
    parallel::map(all.iter().zip(&bounds), by_bins)
}

fn fill_bins(
    points: &Points,
    centre: &Centre,
    positions: &[usize],
    rows: &[u32],
    control: &Control,
) -> Result<Vec<Bins>> {
    let mut all = positions
        .iter()
        .map(|&position| Bins::new(points, position, rows))
        .collect::<Result<Vec<_>>>()?;
    let mut batch = Batch::default();
    for rows in rows.chunks(128) {
        control.check()?;
        batch.load(points, centre, rows);
        all.iter_mut()
            .for_each(|bins| bins.add(points, &batch, rows));
    }
    Ok(all)
}
