//! Calls on summaries of chunks of rows.

use clustvar_engine::data::Layout;
use clustvar_engine::data::moments::{Axis, Moments, Part, Squares};
use clustvar_engine::data::pairwise::{self, Origin};
use clustvar_engine::{Error, Result};
use extendr_api::prelude::*;

use crate::input::{self, field};
use crate::output;
use crate::session::respond;
use crate::source::Source;

/// `axes` is a matrix with a column per axis. This is part of the saved format.
fn write(moments: &Moments) -> List {
    let row = |axis: &Axis| {
        [
            axis.low,
            axis.high,
            axis.centre,
            axis.remainder,
            axis.observed,
        ]
    };
    let axes: Vec<f64> = moments.axes.iter().flat_map(row).collect();
    list!(
        axes = output::with_dim(output::numbers(&axes), 5, moments.axes.len()),
        gaps = output::positions(&moments.gaps),
        covariances = output::matrix(&moments.covariances),
        squares = output::optional(moments.squares.as_ref(), |squares| {
            r!(list!(
                indicators = output::positions(&squares.indicators),
                means = output::matrix(&squares.means)
            ))
        })
    )
}

fn read(moments: &Robj) -> Result<Moments> {
    let moments = input::list(moments)?;
    let axis = |values: &[f64]| match *values {
        [low, high, centre, remainder, observed] => Ok(Axis {
            low,
            high,
            centre,
            remainder,
            observed,
        }),
        _ => Err(Error::Invalid("an axis is incomplete".into())),
    };
    Ok(Moments {
        axes: input::numbers(&field(&moments, "axes"))?
            .chunks(5)
            .map(axis)
            .collect::<Result<_>>()?,
        gaps: input::positions(&field(&moments, "gaps"))?,
        covariances: input::matrix(&field(&moments, "covariances"))?.to_matrix()?,
        squares: input::optional(&field(&moments, "squares"), |squares| {
            let squares = input::list(squares)?;
            Ok(Squares {
                indicators: input::positions(&field(&squares, "indicators"))?,
                means: input::matrix(&field(&squares, "means"))?.to_matrix()?,
            })
        })?,
    })
}

fn flags(value: &Robj) -> Result<Vec<bool>> {
    Ok(input::counts(value)?
        .into_iter()
        .map(|count| count > 0)
        .collect())
}

#[extendr]
fn engine_moments(source: List, settings: List) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        Ok(write(
            &session.run(|control| Moments::of(&source.table()?, control))?,
        ))
    })
}

/// Each part has its `moments`, its `weight`, and the `places` of its columns or 0.
#[extendr]
fn engine_merge_moments(parts: Robj, is_numeric: Robj, settings: List) -> List {
    respond(&settings, |session| {
        let parts = input::each(&parts, |part| {
            let part = input::list(part)?;
            let places = input::counts(&field(&part, "places"))?;
            Ok(Part {
                moments: read(&field(&part, "moments"))?,
                weight: input::number(&field(&part, "weight"))?,
                places: places.iter().map(|place| place.checked_sub(1)).collect(),
            })
        })?;
        let is_numeric = flags(&is_numeric)?;
        Ok(write(&session.run(|control| {
            Moments::merge(&parts, &is_numeric, control)
        })?))
    })
}

#[extendr]
fn engine_standardise(moments: Robj, is_numeric: Robj, settings: List) -> List {
    respond(&settings, |session| {
        let (moments, is_numeric) = (read(&moments)?, flags(&is_numeric)?);
        let result = session.run(|_| moments.standardise(&is_numeric))?;
        Ok(list!(
            products = output::matrix(&result.products),
            means = output::numbers(&result.means),
            spreads = output::numbers(&result.spreads),
            defects = Vec::from_iter(result.defects.into_iter().map(output::defect))
        ))
    })
}

/// `whole` has the `products` in which gaps took the mean, and the `widths` of their variables.
/// Per column it has the one of the `moments` that it comes `from`, `is_number` and `is_complement`.
#[extendr]
fn engine_pairwise_moments(moments: Robj, whole: List, least_share: f64, settings: List) -> List {
    respond(&settings, |session| {
        let (moments, filled) = (read(&moments)?, input::matrix(&field(&whole, "products"))?);
        let layout = Layout::from_widths(input::counts(&field(&whole, "widths"))?);
        let kinds = flags(&field(&whole, "is_number"))?
            .into_iter()
            .zip(flags(&field(&whole, "is_complement"))?);
        let origin = |(column, kind)| match kind {
            (true, _) => Origin::Number(column),
            (_, false) => Origin::Indicator(column),
            (_, true) => Origin::Complement(column),
        };
        let from = input::positions(&field(&whole, "from"))?;
        let origins = Vec::from_iter(from.into_iter().zip(kinds).map(origin));
        let found = session.run(|control| {
            pairwise::of_moments(
                &moments,
                (filled.to_matrix()?, &layout, &origins),
                least_share,
                control,
            )
        })?;
        Ok(output::pairwise(
            &found.products,
            found.coverage,
            &found.overlaps,
        ))
    })
}

extendr_module! {
    mod moments;
    fn engine_moments;
    fn engine_merge_moments;
    fn engine_standardise;
    fn engine_pairwise_moments;
}
