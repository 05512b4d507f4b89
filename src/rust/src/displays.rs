//! Calls that sum up a tree or a partition for a picture, the explorer or a network.

use clustvar_engine::Result;
use clustvar_engine::variables::correlations::Correlations;
use clustvar_engine::variables::outline::outline;
use extendr_api::prelude::*;

use crate::session::respond;
use crate::source::Source;
use crate::{input, output};

/// Lists of variables' numbers.
fn groups(groups: &Robj) -> Result<Vec<Vec<usize>>> {
    input::each(groups, input::positions)
}

/// Each of the `levels` lists the members of its clusters. See `Outline` in the engine.
#[extendr]
fn engine_outline(source: List, levels: Robj, settings: List) -> List {
    respond(&settings, |session| {
        let (source, levels) = (Source::new(&source)?, input::each(&levels, groups)?);
        let found = session.run(|control| outline(&source.gram(control)?, &levels, control))?;
        let clusters = output::each(&found.clusters, |(members, loadings)| {
            r!(list!(
                members = output::positions(members),
                own = output::numbers(&loadings.squares),
                correlation = output::numbers(&loadings.correlations)
            ))
        });
        let levels = output::each(&found.levels, |level| {
            r!(list!(
                clusters = output::positions(&level.clusters),
                representatives = output::positions(&level.representatives)
            ))
        });
        Ok(list!(clusters = clusters, levels = levels))
    })
}

/// The mean correlations between `tiles` of variables, each of which is taken with its sign.
#[extendr]
fn engine_tiles(source: List, cluster: Robj, signs: Robj, tiles: Robj, settings: List) -> List {
    respond(&settings, |session| {
        let (source, partition) = (Source::new(&source)?, input::partition(&cluster)?);
        let (signs, tiles) = (input::numbers(&signs)?, groups(&tiles)?);
        let means = session.run(|control| {
            Correlations::new(&source.gram(control)?, &partition, signs, control)?
                .means(&tiles, control)
        })?;
        Ok(list!(means = output::matrix(&means)))
    })
}

/// The links of each variable to so many of its closest `neighbours`.
#[extendr]
fn engine_neighbours(source: List, cluster: Robj, neighbours: Robj, settings: List) -> List {
    respond(&settings, |session| {
        let (source, partition) = (Source::new(&source)?, input::partition(&cluster)?);
        let (signs, neighbours) = (
            vec![1.0; partition.labels().len()],
            input::count(&neighbours)?,
        );
        let links = session.run(|control| {
            Correlations::new(&source.gram(control)?, &partition, &signs, control)?
                .strongest(neighbours, control)
        })?;
        let end = |side: usize| {
            output::positions(&Vec::from_iter(links.iter().map(|link| link.ends[side])))
        };
        let correlations = Vec::from_iter(links.iter().map(|link| link.correlation));
        Ok(list!(
            from = end(0),
            to = end(1),
            correlation = output::numbers(&correlations)
        ))
    })
}

extendr_module! {
    mod displays;
    fn engine_outline;
    fn engine_tiles;
    fn engine_neighbours;
}
