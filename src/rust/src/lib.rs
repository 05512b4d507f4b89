//! The glue between R and the engine. It borrows R's vectors, runs the engine on
//! a thread pool while R stays responsive, and returns plain lists.

use extendr_api::prelude::*;

mod apportionment;
mod components;
mod factors;
mod input;
mod machine;
mod moments;
mod observations;
mod output;
mod partitions;
mod regression;
mod session;
mod source;
mod tables;
mod trees;

extendr_module! {
    mod clustvar;
    use machine;
    use tables;
    use components;
    use moments;
    use trees;
    use factors;
    use regression;
    use apportionment;
    use observations;
    use partitions;
}
