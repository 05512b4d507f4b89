//! The table of overlaps of the clusters inside the window. It keeps the entries of those that stay.

use std::ops::Range;

use rayon::prelude::*;

use crate::linalg::zeroed;
use crate::variables::hierarchy::table::{Overlaps, Tiles, bands, row_start, step_up};
use crate::{Control, Result};

/// The rows that a thread fills at a time, so that those who stay and those who come have whole tiles.
const ROWS_PER_TASK: usize = 768;

#[derive(Default)]
pub struct Window {
    /// Starts with the lower triangle of the clusters inside.
    room: Vec<f32>,
    inside: usize,
}

impl Window {
    pub fn new(capacity: usize) -> Result<Self> {
        let room = zeroed(row_start(capacity))?;
        Ok(Self { room, inside: 0 })
    }

    pub fn triangle(&self) -> &[f32] {
        &self.room[..row_start(self.inside)]
    }

    pub fn overlaps(&mut self) -> Overlaps<'_> {
        Overlaps::Table(&mut self.room[..row_start(self.inside)])
    }

    /// After a search has made so many `merges` in the table.
    pub fn shrink_by(&mut self, merges: usize) {
        self.inside -= merges;
    }

    /// Keeps the ascending rows that `stay`, and puts more clusters between them. The variables of
    /// the `tiles` are the former and then the latter, and `places` has their rows, ascending in each part.
    pub fn refill(
        &mut self,
        stay: &[u32],
        (tiles, places): (&Tiles<'_>, &[usize]),
        control: &Control,
    ) -> Result<()> {
        self.overlaps().retain(stay, control)?;
        self.inside = places.len();
        let triangle = &mut self.room[..row_start(self.inside)];
        let (old, new) = places.split_at(stay.len());
        move_rows(triangle, old, control)?;

        let starts = (0..self.inside).step_by(ROWS_PER_TASK);
        let tasks = Vec::from_iter(starts.map(|row| row..self.inside.min(row + ROWS_PER_TASK)));
        let fill = |(rows, band): (&Range<usize>, &mut [f32])| {
            let variables = |part: &[usize], first: usize| {
                let at = |row| first + part.partition_point(|&place| place < row);
                at(rows.start)..at(rows.end)
            };
            let (staying, coming) = (variables(old, 0), variables(new, old.len()));
            for before in staying.clone() {
                let row = &mut band[row_start(old[before]) - row_start(rows.start)..];
                spread(row, &old[..before]);
            }
            let mut write = |own: usize, others: Range<usize>, sums: &[f64]| {
                let row = &mut band[row_start(places[own]) - row_start(rows.start)..];
                let row = &mut row[..places[own]];
                for (&column, &sum) in places[others].iter().zip(sums) {
                    if let Some(entry) = row.get_mut(column) {
                        *entry = step_up(sum as f32);
                    }
                }
            };
            let all_coming = old.len()..coming.end;
            tiles.for_each_across(&coming, &(0..staying.end), control, &mut write)?;
            tiles.for_each_across(&coming, &all_coming, control, &mut write)?;
            tiles.for_each_across(&staying, &all_coming, control, &mut write)
        };
        bands(triangle, &tasks).par_bridge().try_for_each(fill)
    }
}

/// Moves each of the first rows to its place, which is never an earlier one.
fn move_rows(triangle: &mut [f32], places: &[usize], control: &Control) -> Result<()> {
    for (row, &place) in places.iter().enumerate().rev() {
        triangle.copy_within(row_start(row)..row_start(row + 1), row_start(place));
        control.check()?;
    }
    Ok(())
}

/// The same for the first entries of a `row`.
fn spread(row: &mut [f32], places: &[usize]) {
    for (column, &place) in places.iter().enumerate().rev() {
        row[place] = row[column];
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::testing::{Kind, Sample, generator};

    #[test]
    fn has_the_table_of_whichever_clusters_are_seated() {
        let (control, mut random) = (Control::default(), generator(1));
        for kind in [Kind::Mixed, Kind::Sparse] {
            let gram = Sample::sized(kind, 30, 1100, 1).gram();
            let select = |chosen: &[usize]| gram.select(chosen, &control).unwrap();
            let (mut window, mut inside) = (Window::new(1100).unwrap(), Vec::new());
            for share in [0.3, 0.9, 0.01, 0.8, 1.0, 0.5] {
                let chosen = Vec::from_iter((0..1100).filter(|_| random.random_bool(share)));
                let (old, new): (Vec<usize>, Vec<_>) =
                    chosen.iter().partition(|j| inside.contains(*j));
                let row = |rows: &[usize], j| rows.binary_search(j).unwrap();
                let stay = Vec::from_iter(old.iter().map(|j| row(&inside, j) as u32));
                let order = [&old[..], &new].concat();
                let places = Vec::from_iter(order.iter().map(|j| row(&chosen, j)));
                let ordered = select(&order);
                let tiles = Tiles::new(&ordered, &control).unwrap();
                window.refill(&stay, (&tiles, &places), &control).unwrap();
                let (gram, mut fresh) = (select(&chosen), Vec::new());
                Overlaps::of_tiles(&Tiles::new(&gram, &control).unwrap(), &mut fresh, &control)
                    .unwrap();
                assert_eq!(window.triangle().len(), fresh.len());
                for (kept, fresh) in window.triangle().iter().zip(fresh) {
                    assert!((kept - fresh).abs() <= 1e-6 * fresh + 1e-14, "{kind:?}");
                }
                inside = chosen;
            }
        }
    }
}
