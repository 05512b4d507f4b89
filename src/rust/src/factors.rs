//! The calls for factor analysis.

use clustvar_engine::factors::{self, Method, Request, Turn};
use extendr_api::prelude::*;

use crate::input::{self, field};
use crate::output;
use crate::session::respond;
use crate::source::Source;

/// `request` has `method`, `iterate`, `q`, `itermax`, `rotate`, `weight` and `normalize`.
#[extendr]
fn engine_factors(source: List, request: List, settings: List) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let flag = |name| input::flag(&field(&request, name));
        let turn = Turn {
            weight: input::optional(&field(&request, "weight"), input::number)?,
            normalises: flag("normalize"),
        };
        let request = Request {
            method: match field(&request, "method").as_str() {
                Some("ml") => Method::Likelihood,
                Some("principal") => Method::PrincipalFactor {
                    iterates: flag("iterate"),
                },
                _ => Method::Components,
            },
            factors: input::optional(&field(&request, "q"), input::count)?,
            turn: flag("rotate").then_some(turn),
            most_iterations: input::count(&field(&request, "itermax"))?,
        };
        let fit = session.run(|control| {
            let gram = source.gram(control)?;
            factors::fit(&*gram.all_products(control)?, request, control)
        })?;
        Ok(list!(
            eigenvalues = output::numbers(&fit.eigenvalues),
            reduced = output::optional(fit.reduced_eigenvalues.as_deref(), output::numbers),
            loadings = output::matrix(&fit.loadings),
            uniquenesses = output::numbers(&fit.uniquenesses),
            coefficients = output::matrix(&fit.coefficients),
            rotation = output::rotation(&fit.rotation),
            heywood = output::positions(&fit.heywood),
            repaired = output::optional(fit.repaired_eigenvalue, Robj::from),
            iterations = fit.iterations as i32,
            converged = fit.converged,
            discrepancy = output::optional(fit.discrepancy, Robj::from)
        ))
    })
}

/// The index of sampling adequacy, `overall` and for `each` variable, and the `residual` of the
/// model with these `loadings` and this `structure`.
#[extendr]
fn engine_adequacy(source: List, loadings: Robj, structure: Robj, settings: List) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let loadings = input::matrix(&loadings)?.to_matrix()?;
        let structure = input::matrix(&structure)?.to_matrix()?;
        let found = session.run(|control| {
            let gram = source.gram(control)?;
            factors::adequacy(
                &*gram.all_products(control)?,
                [&loadings, &structure],
                control,
            )
        })?;
        let (overall, each) = found.kmo.unzip();
        Ok(list!(
            overall = output::optional(overall, Robj::from),
            each = output::optional(each.as_deref(), output::numbers),
            residual = found.residual
        ))
    })
}

extendr_module! {
    mod factors;
    fn engine_adequacy;
    fn engine_factors;
}
