//! The iteration, from many random starts.

use rand::RngExt;
use rayon::prelude::*;

use super::cells::Side;
use super::measurements::Measurements;
use crate::linalg::Matrix;
use crate::random::Seed;
use crate::{Control, Error, Result};

/// A start ends when an iteration gains less than this share of the criterion.
const SETTLED: f64 = 1e-9;
/// Or when the criterion is this share of its largest, which is all rounding.
const EXACT: f64 = 1e-14;

#[derive(Debug, Clone, Copy)]
pub struct Settings {
    pub sources: usize,
    pub starts: usize,
    pub most_iterations: usize,
    pub seed: Seed,
}

#[derive(Debug, Clone)]
pub struct Factorisation {
    /// Sources by samples.
    pub contributions: Matrix,
    /// Sources by species, in the units of the data.
    pub profiles: Matrix,
    /// The criterion at the end of each start, in their order.
    pub criteria: Vec<f64>,
    /// Of the best start, the criterion after each iteration.
    pub trace: Vec<f64>,
    pub converged: bool,
}

#[derive(Clone)]
struct State {
    contributions: Matrix,
    profiles: Matrix,
    criterion: f64,
}

impl State {
    /// One turn of each factor, from these `profiles`.
    fn after(data: &Measurements, mut contributions: Matrix, mut profiles: Matrix) -> Result<Self> {
        // The products cost as much as many sweeps, most of all over the few species.
        data.equations(Side::Contributions, &profiles)?
            .improve(&mut contributions, 3);
        let equations = data.equations(Side::Profiles, &contributions)?;
        equations.improve(&mut profiles, 20);
        let criterion = (data.total - equations.explained(&profiles)).max(0.0);
        Ok(Self {
            contributions,
            profiles,
            criterion,
        })
    }

    /// One turn from a point further along the way from `before` to here.
    fn after_leap(&self, data: &Measurements, before: &Self, leap: f64) -> Result<Self> {
        let further = |now: &Matrix, then: &Matrix| {
            let mut further = now.clone();
            further
                .values_mut()
                .iter_mut()
                .zip(then.values())
                .for_each(|(x, then)| *x = (*x + leap * (*x - then)).max(0.0));
            further
        };
        Self::after(
            data,
            further(&self.contributions, &before.contributions),
            further(&self.profiles, &before.profiles),
        )
    }
}

/// Turns zigzag along a narrow valley, so each first leaps ahead along the last. A leap
/// that does not gain is taken back, so the criterion never rises.
fn descend(
    data: &Measurements,
    settings: Settings,
    seed: Seed,
    control: &Control,
) -> Result<Factorisation> {
    let (mut stream, count) = (seed.stream(), settings.sources);
    let (mut contributions, mut profiles) = (
        Matrix::zeros(count, data.samples)?,
        Matrix::zeros(count, data.units.len())?,
    );
    contributions
        .values_mut()
        .fill_with(|| stream.random_range(0.0..2.0) / count as f64);
    for (profile, level) in profiles.columns_mut().zip(&data.levels) {
        profile.fill_with(|| stream.random_range(0.0..2.0) * level);
    }
    let mut state = State::after(data, contributions, profiles)?;
    let (mut before, mut trace) = (state.clone(), vec![state.criterion]);
    let (mut leap, mut converged) = (0.3, false);
    while !converged && trace.len() < settings.most_iterations {
        control.check()?;
        let least_gain = SETTLED * state.criterion + EXACT * data.total;
        let mut next = state.after_leap(data, &before, leap)?;
        if next.criterion < state.criterion - least_gain {
            leap = (1.1 * leap).min(0.99);
        } else {
            leap = (0.7 * leap).max(0.1);
            next = state.after_leap(data, &before, 0.0)?;
            converged = next.criterion >= state.criterion - least_gain;
        }
        if next.criterion < state.criterion {
            trace.push(next.criterion);
            before = std::mem::replace(&mut state, next);
        }
    }
    let State {
        mut contributions,
        mut profiles,
        ..
    } = state;
    data.equations(Side::Contributions, &profiles)?
        .clear_unmeasured(&mut contributions);
    let criteria = vec![data.criterion(&contributions, &profiles, control)?];
    for (profile, unit) in profiles.columns_mut().zip(&data.units) {
        profile.iter_mut().for_each(|entry| *entry *= unit);
    }
    control.advance(1)?;
    Ok(Factorisation {
        contributions,
        profiles,
        criteria,
        trace,
        converged,
    })
}

/// The first of the starts with the least criterion.
pub fn factorise(
    data: &Measurements,
    settings: Settings,
    control: &Control,
) -> Result<Factorisation> {
    let per_start =
        8.0 * (data.samples + data.units.len()) as f64 * (settings.sources as f64 + 3.0).powi(2);
    let at_once = rayon::current_num_threads().min(settings.starts);
    control.require(data.bytes + at_once as f64 * per_start)?;
    control.begin("Factorising", settings.starts);
    let least =
        |found: &Factorisation| found.criteria.iter().copied().fold(f64::INFINITY, f64::min);
    let better = |first: Factorisation, second: Factorisation| {
        let criteria = [&first.criteria[..], &second.criteria].concat();
        Ok(Factorisation {
            criteria,
            ..if least(&second) < least(&first) {
                second
            } else {
                first
            }
        })
    };
    // The criterion of each start is kept, and copied as the lists are joined.
    control.require(24.0 * settings.starts as f64)?;
    let starts = (0..settings.starts).into_par_iter().with_max_len(1);
    let best = starts
        .map(|start| descend(data, settings, settings.seed.child(start), control))
        .try_reduce_with(better);
    best.unwrap_or_else(|| Err(Error::Invalid("there is no start".into())))
}

/// The contributions of known sources to new samples, as samples by sources.
/// `profiles` is species by sources.
pub fn contributions_to(
    data: &Measurements,
    profiles: &Matrix,
    control: &Control,
) -> Result<Matrix> {
    const MOST_ROUNDS: usize = 1000;
    Error::unless(
        profiles.rows() == data.units.len() && profiles.cols() > 0,
        "the profiles do not match the species",
    )?;
    let scaled = Matrix::from_fn(profiles.cols(), profiles.rows(), |k, j| {
        profiles[(j, k)] / data.units[j]
    })?;
    let equations = data.equations(Side::Contributions, &scaled)?;
    let mut found = Matrix::zeros(profiles.cols(), data.samples)?;
    for _ in 0..MOST_ROUNDS {
        control.check()?;
        let before = found.clone();
        equations.improve(&mut found, 10);
        let is_settled = |(now, then): (&[f64], &[f64])| {
            let size: f64 = now.iter().sum();
            now.iter()
                .zip(then)
                .all(|(a, b)| (a - b).abs() <= 1e-12 * size)
        };
        if found.columns().zip(before.columns()).all(is_settled) {
            break;
        }
    }
    Matrix::from_view(found.view().transpose())
}
