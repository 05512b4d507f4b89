use super::*;
use crate::data::Column;

/// A column as its values, each with its number of cases.
type Counts<'a> = &'a [(f64, usize)];

/// The meaning of columns whose names all have one stem.
fn meanings(columns: &[Counts<'_>]) -> Vec<Meaning> {
    with_stems(columns, &vec![0; columns.len()])
}

fn with_stems(columns: &[Counts<'_>], stems: &[usize]) -> Vec<Meaning> {
    const ROWS: usize = 2000;
    let spell_out = |counts: &Counts<'_>| {
        let mut cells = Vec::from_iter(counts.iter().flat_map(|&(x, cases)| vec![x; cases]));
        cells.resize(ROWS, f64::NAN);
        cells
    };
    let cells = Vec::from_iter(columns.iter().map(spell_out));
    let table = Table::new(cells.iter().map(|x| Column::dense(x)).collect(), None).unwrap();
    let context = Context {
        cases: ROWS as f64,
        stems,
        columns: columns.len(),
    };
    infer(&table, context, &Control::default()).unwrap()
}

/// Each whole number from `low` to `high` in 40 cases, and then the `others`.
fn even(low: i32, high: i32, others: Counts<'_>) -> Vec<(f64, usize)> {
    let answers = (low..=high).map(|x| (f64::from(x), 40));
    answers.chain(others.iter().copied()).collect()
}

#[test]
fn a_pile_in_several_columns_is_a_code_wherever_it_is_out_of_range() {
    let item = even(1, 5, &[(7.0, 4), (8.0, 9)]);
    let (once, longer) = (even(1, 5, &[(8.0, 1)]), even(0, 10, &[]));
    let found = meanings(&[&item, &item, &item, &once, &longer]);
    let codes = Vec::from_iter(found.iter().map(|one| &one.codes[..]));
    assert_eq!(codes, [&[7., 8.][..], &[7., 8.], &[7., 8.], &[8.], &[]]);
    assert_eq!(found[3].ends, Some([1.0, 5.0]));
}

#[test]
fn a_code_is_found_behind_another_and_at_both_ends() {
    let item = even(0, 1, &[(-9.0, 9), (9.0, 9), (999.0, 9)]);
    assert_eq!(meanings(&[&item, &item])[0].codes, [-9.0, 9.0, 999.0]);
}

#[test]
fn a_pile_in_one_column_must_be_impossible() {
    let verdict = |counts: Counts<'_>| {
        let found = meanings(&[counts]).remove(0);
        (found.codes, found.doubts)
    };
    assert_eq!(verdict(&even(20, 50, &[(999.0, 5)])), (vec![999.0], vec![]));
    assert_eq!(verdict(&even(0, 9, &[(-1.0, 30)])), (vec![-1.0], vec![]));
    assert_eq!(verdict(&even(20, 50, &[(99.0, 9)])), (vec![], vec![99.0]));
    let prices = [9., 19., 29., 49., 99.].map(|x| (x, 40));
    let doses = [0., 1., 3., 10., 30.].map(|x| (x, 40));
    let thinning = even(0, 30, &[(-1.0, 12), (-2.0, 3)]);
    for counts in [&prices[..], &doses, &thinning, &even(-2, 2, &[])] {
        assert_eq!(verdict(counts), (vec![], vec![]), "{counts:?}");
    }
}

#[test]
fn an_end_that_other_columns_reach_is_an_answer() {
    let (with_gap, without) = (even(0, 5, &[(7.0, 60)]), even(0, 5, &[(6.0, 3), (7.0, 60)]));
    for one in meanings(&[&with_gap, &with_gap, &with_gap, &without]) {
        assert_eq!((one.codes.len(), one.doubts.len()), (0, 0));
        assert_eq!(one.ends, Some([0.0, 7.0]));
    }
    assert_eq!(meanings(&[&with_gap[..]; 3])[0].doubts, [7.0]);
    // One case between two common values is as good as a gap, so the doubt stays.
    let valley = even(0, 5, &[(6.0, 1), (7.0, 60)]);
    let found = meanings(&[&with_gap, &with_gap, &with_gap, &valley]);
    assert_eq!(found[0].doubts, [7.0]);
}

#[test]
fn a_stray_answer_goes_with_the_battery_of_its_name() {
    let (four, five, typo) = (even(1, 4, &[]), even(1, 5, &[]), even(1, 4, &[(5.0, 1)]));
    let columns = [&typo[..], &four, &four, &four, &five, &five, &five];
    let ends = |stem| with_stems(&columns, &[stem, 1, 1, 1, 2, 2, 2])[0].ends;
    assert_eq!(ends(1), Some([1.0, 4.0]));
    assert_eq!(ends(2), Some([1.0, 5.0]));
}

#[test]
fn a_rare_end_in_most_items_is_in_doubt() {
    let item = even(1, 5, &[(0.0, 1)]);
    let found = meanings(&[&item[..]; 4]).remove(0);
    assert_eq!((found.ends, found.doubts), (Some([0.0, 5.0]), vec![0.0]));
}

#[test]
fn counts_that_stop_alike_are_no_battery() {
    let counts = [(0.0, 150), (1.0, 140), (2.0, 70), (3.0, 20), (4.0, 4)];
    assert!(
        meanings(&[&counts[..]; 4])
            .iter()
            .all(|one| one.ends.is_none())
    );
}

#[test]
fn answers_are_no_codes_beside_evenly_spaced_ones() {
    let item = even(1, 6, &[66., 77., 88., 99.].map(|code| (code, 5)));
    assert_eq!(meanings(&[&item, &item])[0].codes, [66., 77., 88., 99.]);
}

#[test]
fn a_rare_code_does_not_close_the_gap_before_a_common_one() {
    let filled = even(1, 7, &[(8.0, 1), (9.0, 300)]);
    assert!(
        meanings(&[&filled[..]; 4])
            .iter()
            .all(|one| one.doubts == [8.0, 9.0])
    );
    let plain = even(1, 5, &[(8.0, 9), (9.0, 30)]);
    assert_eq!(meanings(&[&filled, &plain, &plain])[0].codes, [8.0, 9.0]);
}

#[test]
fn a_thin_tail_keeps_a_value_that_is_a_code_elsewhere() {
    let (coded, tail) = (
        even(1, 4, &[(8.0, 20)]),
        even(0, 4, &[(5.0, 9), (6.0, 3), (8.0, 2)]),
    );
    let found = meanings(&[&coded, &coded, &tail]);
    assert_eq!((found[0].codes.len(), found[2].codes.len()), (1, 0));
}
