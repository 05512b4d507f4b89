//! The choice on population correlations, where the right answer is known.

use super::*;
use crate::testing::correlated;

const SETTINGS: Settings = Settings {
    size: 1000.0,
    most_clusters: 50,
    least_size: None,
    has_structure: true,
    random_starts: None,
};

/// Variables that load 0.7 on the trait of their label, or on none. The traits correlate `between`.
fn traits(labels: &[Option<usize>], between: f64) -> Gram {
    correlated(labels.len(), |a, b| match (labels[a], labels[b]) {
        (Some(a), Some(b)) if a == b => 0.49,
        (Some(_), Some(_)) => 0.49 * between,
        _ => 0.0,
    })
}

fn labels_of(sizes: &[usize], unrelated: usize) -> Vec<Option<usize>> {
    let members = sizes
        .iter()
        .enumerate()
        .flat_map(|(label, &size)| vec![Some(label); size]);
    members.chain(vec![None; unrelated]).collect()
}

fn chosen(gram: &Gram, settings: Settings) -> Vec<Option<usize>> {
    let control = Control::default();
    let tree = hierarchy::build(gram, None, &control).unwrap();
    choose(gram, &tree, settings, &control)
        .unwrap()
        .chosen
        .labels()
}

#[test]
fn finds_correlated_traits_of_any_size_and_leaves_out_the_unrelated() {
    for (sizes, unrelated) in [(&[5, 5, 5][..], 0), (&[9, 4, 3], 4), (&[8], 2)] {
        let labels = labels_of(sizes, unrelated);
        for between in [0.0, 0.4] {
            assert_eq!(chosen(&traits(&labels, between), SETTINGS), labels);
        }
    }
}

#[test]
fn traits_that_are_all_but_the_same_are_one_cluster() {
    let gram = traits(&labels_of(&[6, 6], 0), 0.95);
    assert_eq!(chosen(&gram, SETTINGS), labels_of(&[12], 0));
}

#[test]
fn correlations_that_so_few_rows_give_by_chance_are_no_cluster() {
    let gram = traits(&labels_of(&[3, 3], 10), 0.0);
    let few = Settings {
        size: 10.0,
        ..SETTINGS
    };
    assert_eq!(chosen(&gram, few), labels_of(&[], 16));
}

#[test]
fn a_cluster_below_the_least_size_is_dissolved() {
    let gram = traits(&labels_of(&[6, 6, 3], 0), 0.0);
    let settings = Settings {
        least_size: Some(4),
        ..SETTINGS
    };
    assert_eq!(chosen(&gram, settings), labels_of(&[6, 6], 3));
}

#[test]
fn a_signed_choice_parts_the_opposed_sides_of_one_trait() {
    let gram = correlated(8, |a, b| if (a < 4) == (b < 4) { 0.5 } else { -0.5 });
    assert_eq!(chosen(&gram, SETTINGS), labels_of(&[8], 0));
    assert_eq!(
        chosen(&gram.with_signs(true).unwrap(), SETTINGS),
        labels_of(&[4, 4], 0)
    );
}

#[test]
fn an_unrelated_variable_is_a_misfit_in_a_given_partition() {
    let gram = traits(&labels_of(&[3, 3], 1), 0.0);
    let partition = Partition::new(vec![0, 0, 0, 1, 1, 1, 0]).unwrap();
    assert_eq!(
        misfits(&gram, &partition, 1000.0, &Control::default()).unwrap(),
        [6]
    );
}
