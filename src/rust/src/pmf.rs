//! Calls for positive matrix factorisation.

use clustvar_engine::pmf::{self, Measurements, Settings};
use extendr_api::prelude::*;

use crate::input::{self, field};
use crate::output;
use crate::session::respond;
use crate::source::Source;

/// `plan` has `sigma`, `total`, `q`, `nstart`, `itermax` and `seed`.
#[extendr]
fn engine_pmf(source: List, plan: List, settings: List) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let uncertainties = input::numbers(&field(&plan, "sigma"))?;
        let totals = input::optional(&field(&plan, "total"), input::numbers)?;
        let search = Settings {
            sources: input::count(&field(&plan, "q"))?,
            starts: input::count(&field(&plan, "nstart"))?,
            most_iterations: input::count(&field(&plan, "itermax"))?,
            seed: input::seed(&field(&plan, "seed"))?,
        };
        let (found, scaled) = session.run(|control| {
            let data = Measurements::new(&source.table()?, uncertainties, control)?;
            let found = pmf::factorise(&data, search, control)?;
            pmf::apportion(&found, totals, control).map(|scaled| (found, scaled))
        })?;
        Ok(list!(
            profiles = output::matrix(&scaled.profiles),
            contributions = output::matrix(&scaled.contributions),
            species_shares = output::matrix(&scaled.species_shares),
            total_shares = output::numbers(&scaled.total_shares),
            fits_totals = scaled.fits_totals,
            criteria = output::numbers(&found.criteria),
            trace = output::numbers(&found.trace),
            converged = found.converged
        ))
    })
}

#[extendr]
fn engine_contributions(source: List, sigma: Robj, profiles: Robj, settings: List) -> List {
    respond(&settings, |session| {
        let (source, uncertainties) = (Source::new(&source)?, input::numbers(&sigma)?);
        let profiles = input::matrix(&profiles)?.to_matrix()?;
        let found = session.run(|control| {
            let data = Measurements::new(&source.table()?, uncertainties, control)?;
            pmf::contributions_to(&data, &profiles, control)
        })?;
        Ok(list!(contributions = output::matrix(&found)))
    })
}

extendr_module! {
    mod pmf;
    fn engine_pmf;
    fn engine_contributions;
}
