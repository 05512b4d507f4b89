use super::reliability::Scale;
use super::validation::{Fit, Verdict};
use crate::Control;
use crate::data::Gram;
use crate::random::{Draws, Seed};
use crate::testing::{assert_close, correlated};

#[test]
fn reliability_is_that_of_the_factor_model_with_a_reversed_item_turned() {
    let (loadings, weights) = ([0.8, 0.7, -0.6, 0.5], [1.0, 2.0, -3.0, 1.0]);
    let gram = correlated(4, |a, b| loadings[a] * loadings[b]);
    let scale = Scale {
        items: vec![0, 1, 2, 3],
        weights: &weights,
    };
    let found = scale.reliability(&gram, &Control::default()).unwrap();
    let (common, unique) = (2.6 * 2.6, 0.36 + 0.51 + 0.64 + 0.75);
    assert_close(
        &[found.standard_variance, found.omega],
        &[common + unique, common / (common + unique)],
        1e-8,
    );
    let with_sum = |a: usize| {
        (0..4)
            .map(|b| weights[a] * weights[b] * gram.entry(a, b))
            .sum::<f64>()
    };
    assert_close(&found.with_sum, &[0, 1, 2, 3].map(with_sum), 1e-12);
}

#[test]
fn two_items_have_no_omega() {
    let scale = Scale {
        items: vec![0, 1],
        weights: &[1.0, 1.0],
    };
    let found = scale.reliability(&correlated(2, |_, _| 0.5), &Control::default());
    assert!(found.unwrap().omega.is_nan());
}

/// Of five clusters of four variables, each with equal weights.
fn verdicts_in(gram: &Gram) -> Vec<Verdict> {
    let fit = Fit {
        clusters: (0..5).map(|k| Vec::from_iter(4 * k..4 * k + 4)).collect(),
        values: &[1.0; 20],
        weights: &[0.5; 20],
        loadings: &[0.8; 20],
    };
    let draws = Draws {
        count: 200,
        seed: Seed(1),
    };
    fit.validate(gram, draws, &Control::default()).unwrap()
}

#[test]
fn a_cluster_that_holds_has_the_figures_of_equal_correlations() {
    for verdict in verdicts_in(&correlated(20, |a, b| 0.5 * f64::from(a / 4 == b / 4))) {
        assert_close(
            &[
                verdict.variance,
                verdict.explained,
                verdict.alpha,
                verdict.congruence,
            ],
            &[2.5, 0.625, 0.8, 1.0],
            1e-9,
        );
        assert_close(&verdict.with_rest, &[1.5 / 6.0_f64.sqrt(); 4], 1e-9);
        assert_eq!(verdict.retained, 4);
        assert!(verdict.z > 3.0);
    }
}

#[test]
fn a_member_that_has_moved_to_another_cluster_is_not_retained() {
    let home = |j: usize| if j == 0 { 1 } else { j / 4 };
    let verdicts = verdicts_in(&correlated(20, |a, b| 0.5 * f64::from(home(a) == home(b))));
    assert_eq!(
        Vec::from_iter(verdicts.iter().map(|one| one.retained)),
        [3, 4, 4, 4, 4]
    );
    assert_close(&verdicts[0].with_rest[..1], &[0.0], 1e-9);
}
