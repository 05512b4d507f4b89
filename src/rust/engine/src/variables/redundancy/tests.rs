use super::*;
use crate::testing::{assert_close, correlated, every_sample};

fn selected(
    gram: &Gram,
    merits: &[f64],
    forced: &[usize],
    most_inflation: Option<f64>,
) -> Selection {
    let request = Request {
        cutoff: 0.8,
        forced: forced.to_vec(),
        merits,
        most_inflation,
    };
    select(gram, &request, &Control::default()).unwrap()
}

fn kept(selection: &Selection) -> Vec<usize> {
    (0..selection.fates.len())
        .filter(|&j| selection.fates[j] == Fate::Kept)
        .collect()
}

#[test]
fn the_kept_explain_all_the_others_and_not_each_other() {
    for (name, sample) in every_sample(4) {
        let gram = sample.gram();
        let selection = selected(&gram, &vec![0.0; gram.variables()], &[], None);
        let (kept, share) = (kept(&selection), |by, j| {
            overlap(&gram, by, j) / contrasts(&gram, j)
        });
        for (j, fate) in selection.fates.iter().enumerate() {
            match *fate {
                Fate::Kept => assert!(
                    kept.iter().all(|&by| by == j || share(by, j) < 0.640_001),
                    "{name}"
                ),
                Fate::Explained { by, root } => {
                    assert!(kept.contains(&by) && root > 0.799_999, "{name}")
                }
                other => panic!("{name}: {other:?} without a limit on inflation"),
            }
        }
    }
}

#[test]
fn of_two_copies_the_forced_one_stays_and_else_that_of_more_merit() {
    let gram = correlated(3, |_, b| if b == 1 { 0.9 } else { 0.0 });
    assert_eq!(kept(&selected(&gram, &[1.0, 2.0, 0.0], &[], None)), [1, 2]);
    assert_eq!(kept(&selected(&gram, &[1.0, 2.0, 0.0], &[0], None)), [0, 2]);
}

#[test]
fn a_near_sum_is_dropped_with_its_inflation_factor_unless_it_is_forced() {
    // The last variable has the squared multiple correlation 0.9 with three unrelated ones.
    let gram = correlated(4, |_, b| if b == 3 { 0.3_f64.sqrt() } else { 0.0 });
    let selection = selected(&gram, &[0.0; 4], &[], Some(5.0));
    assert_eq!(kept(&selection), [0, 1, 2]);
    let Fate::Inflated(factor) = selection.fates[3] else {
        panic!("{:?}", selection.fates[3])
    };
    assert_close(&[factor], &[10.0], 1e-9);
    let with_sum = kept(&selected(&gram, &[0.0; 4], &[3], Some(5.0)));
    assert_eq!((with_sum.len(), with_sum.last()), (3, Some(&3)));
    assert_eq!(
        selected(&gram, &[0.0; 4], &[0, 1, 2, 3], Some(5.0)).inflated,
        [3]
    );
}
