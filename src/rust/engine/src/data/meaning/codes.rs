//! Numbers such as 9 or -200 that stand for a missing value.
//!
//! Cases pile up on a code, beyond a gap at one end of a column. If a tail only thins out, a case
//! passes over `g` empty steps to one of `m` values with a chance of at most `m / (m + g)`. A value
//! with such piles in several columns is a code wherever it is out of range. A pile in one column
//! alone is a code only if it is impossible as a value.

use std::collections::BTreeMap;

use super::needed_evidence;
use super::tally::{Cell, End, Tally, is_sharp, is_stray};

/// The most codes at one end of a column, as for "refused", "does not know" and "not asked".
const MOST_CODES: usize = 6;
/// A step is the widest of so many spaces between the values next to a gap.
const SPACES: usize = 3;
/// A gap leaves out at least one value.
const LEAST_STEPS: f64 = 2.0;
/// Chance leaves out one value easily, so a pile without other support needs two left out.
const CLEAR_STEPS: f64 = 3.0;
/// A gap of less than this share of the range lies within the column's ordinary values.
const LEAST_RANGES: f64 = 0.125;
/// Up to this share of the range, the pile could be the end of the column's own scale.
const NARROW_RANGES: f64 = 0.5;
/// From this multiple of the range on, a value cannot be on the column's scale.
const FAR_RANGES: f64 = 5.0;
/// With more distinct values than the longest rating scale, a column is a measurement.
const MANY_VALUES: usize = 12;
/// Among few values, a pile with more than this share of the cases may be a dose or a price.
const MINORITY: f64 = 0.2;
/// An answer with no more cases than this could have been missed by chance in a similar column.
const FEW_CASES: f64 = 3.0;
/// A value with at most this share of the cases of both its neighbours is as good as a gap.
const VALLEY: f64 = 0.05;
/// A code can hide behind another, so the search is repeated.
const ROUNDS: usize = 3;

/// What was found of one column.
#[derive(Debug, Clone, Default)]
pub(super) struct Finding {
    pub codes: Vec<f64>,
    /// The codes of other columns that would be far out of range in this one.
    pub absent: Vec<f64>,
    /// The other values beyond a gap.
    pub apart: Vec<f64>,
    /// Those of them on which more cases pile up than chance explains.
    pub doubts: Vec<f64>,
}

/// Whether a person could have chosen the value as a code: a whole number, or one like 99.9. Zero
/// is an amount, and the many digits of a floor such as `log(1e-6)` come from a computation.
fn is_typed(value: f64) -> bool {
    let digits = || value.abs().to_string().replace('.', "");
    value != 0.0 && (value.fract() == 0.0 || digits().starts_with("99"))
}

/// Whether it is negative, or written with high digits as 9, 77 and 9996 are. That never decides
/// a reading, but only whether a pile in one column is worth a question to the user.
fn looks_like_code(value: f64) -> bool {
    let digits = value.to_string().replace('.', "").into_bytes();
    let leading = &digits[..digits.len() - usize::from(digits.len() > 2)];
    value < 0.0 || leading.iter().all(|digit| b"789".contains(digit))
}

/// A value beyond a gap, at one end of a column.
#[derive(Debug, Clone, Copy)]
struct Pile {
    cell: Cell,
    /// The cases on all the values beyond the same gap, as on 7 and 8 after 1 to 5.
    all_cases: f64,
    /// Minus the logarithm of the chance that one case of a tail passes over the gap.
    surprise: f64,
    /// The gap, in steps between the values on its inner side.
    steps: f64,
    /// Whether those values are evenly spaced or many. Between prices or doses, any gap is usual.
    is_regular: bool,
    /// Whether no value is left out before it, but only one is rare.
    is_past_valley: bool,
    /// Whether the gap is short enough to lie within the column's own scale.
    is_narrow: bool,
    /// Whether the values thin out before the gap, so that chance could have left it.
    follows_a_tail: bool,
    /// Whether the value could as well be the end of the column's own scale.
    is_plausible: bool,
    /// Whether it could not be a value of this column, even if no other column has it.
    is_impossible: bool,
}

impl Pile {
    /// Minus the logarithm of the chance that so many cases land on the values beyond this gap.
    fn evidence(&self) -> f64 {
        f64::from(self.is_regular) * self.all_cases * self.surprise
    }

    /// Whether its own cases are more than chance would put on it in any of so many `columns`.
    fn is_piled(&self, columns: usize) -> bool {
        self.is_regular && (self.cell.cases - 1.0) * self.surprise > needed_evidence(columns, 1)
    }

    fn is_out_of_range(&self) -> bool {
        self.is_regular || self.steps >= CLEAR_STEPS
    }
}

/// The piles at one `end` of a column.
fn piles_at(tally: &Tally, end: End) -> Vec<Pile> {
    let inwards = tally.inwards(end);
    let (mut piles, mut start) = (Vec::new(), 0);
    for count in 1..=MOST_CODES.min(inwards.len().saturating_sub(2)) {
        let (outer, rest) = inwards.split_at(count);
        if let Some(found) = beyond_gap(&outer[start..], rest, tally) {
            piles.extend(found);
            start = count;
        }
    }
    piles
}

/// The first few spaces between some values.
fn spaces_of(cells: &[Cell]) -> Vec<f64> {
    let pairs = cells.windows(2).take(SPACES);
    let mut spaces = Vec::from_iter(pairs.map(|pair| (pair[0].value - pair[1].value).abs()));
    // In a short column, a wider last space may be the gap before a code at the other end.
    if cells.len() <= SPACES + 1 && spaces.last() > spaces.first() {
        spaces.pop();
    }
    spaces
}

/// The `outer` values as piles, if a gap parts them from the `rest`. Both run inwards.
fn beyond_gap(outer: &[Cell], rest: &[Cell], tally: &Tally) -> Option<Vec<Pile>> {
    let (nearest, edge, other_end) = (outer[outer.len() - 1], rest[0], rest[rest.len() - 1]);
    let spaces = spaces_of(rest);
    let step = spaces.iter().copied().fold(0.0, f64::max);
    let gap = (nearest.value - edge.value).abs();
    let (steps, ranges) = (gap / step, gap / (edge.value - other_end.value).abs());
    let is_many = rest.len() >= MANY_VALUES;
    // A rare code, such as 8 for a skipped item, can fill the gap before a common one.
    let is_valley =
        matches!(outer, [.., before, _] if nearest.cases <= VALLEY * before.cases.min(edge.cases));
    let has_gap = steps >= LEAST_STEPS - 1e-9 || is_valley && !is_many;
    // Zero ends an amount as a gap would, unless the negative values continue its tail or
    // mirror its positive ones.
    let is_negative = nearest.value < 0.0 && edge.value >= 0.0;
    let dwarfs_them = other_end.value >= FAR_RANGES * -outer[0].value;
    let breaks_off = || {
        let inwards = [outer, rest].concat();
        is_sharp(&inwards) || is_stray(&inwards[outer.len() - 1..])
    };
    let is_below_zero = is_negative && (has_gap || dwarfs_them && breaks_off());
    // Seen from their codes, the answers lie beyond a gap too. But they are nearer to zero.
    let is_outer = nearest.value.abs() > edge.value.abs();
    if !(is_below_zero || has_gap && is_outer && ranges >= LEAST_RANGES) {
        return None;
    }
    let is_narrow = !is_negative && (steps < CLEAR_STEPS || ranges <= NARROW_RANGES);
    // Correlations, shares and percentages pile up on their bounds.
    let is_bound =
        |value: f64| value == 100.0 && (is_many || is_narrow) || value.abs() == 1.0 && !is_negative;
    let cases: f64 = outer.iter().map(|cell| cell.cases).sum();
    let is_minority = cases <= MINORITY * tally.cases;
    let is_even = spaces.iter().all(|&space| space > step * (1.0 - 1e-9));
    // Where rows are repeated, each value of a ragged tail has several cases, and that is no pile.
    let tail = rest.iter().take(SPACES + 1).map(|cell| cell.cases);
    let repeats = if is_even || is_negative {
        1.0
    } else {
        tail.fold(f64::INFINITY, f64::min)
    };
    let pile = Pile {
        cell: nearest,
        all_cases: cases / repeats,
        surprise: ((steps.max(LEAST_STEPS) - 1.0) / outer.len() as f64).ln_1p(),
        steps: steps.max(LEAST_STEPS),
        is_regular: is_below_zero || is_many || is_even,
        is_past_valley: steps < LEAST_STEPS - 1e-9 && !is_below_zero,
        is_narrow,
        follows_a_tail: is_narrow
            && !is_sharp(rest)
            && cases <= edge.cases.max(FEW_CASES) * outer.len() as f64,
        is_plausible: is_narrow && (nearest.cases > edge.cases || rest.len() == 2 || is_valley),
        is_impossible: is_below_zero && tally.is_whole
            || ranges >= FAR_RANGES && (is_many || is_minority),
    };
    let of_cell = |&cell: &Cell| Pile {
        cell: Cell {
            cases: cell.cases / repeats,
            ..cell
        },
        ..pile
    };
    let candidates = outer
        .iter()
        .filter(|cell| is_typed(cell.value) && !is_bound(cell.value));
    Some(candidates.map(of_cell).collect())
}

/// What the columns together say of one value.
#[derive(Debug, Clone, Copy, Default)]
struct Witnesses {
    /// The columns with a pile on it, and the evidence of those piles.
    piles: usize,
    evidence: f64,
    narrow_piles: usize,
    /// The same, without the piles that could be the end of a scale.
    sure_piles: usize,
    sure_evidence: f64,
    /// The first case only says which value it is, so its evidence does not count.
    first_case: f64,
    /// The columns that end on it without a gap, but could easily have had one.
    near_misses: usize,
}

impl Witnesses {
    fn of(tallies: &[Tally], piles: &[Vec<Pile>]) -> BTreeMap<u64, Self> {
        let mut all = BTreeMap::<u64, Self>::new();
        for pile in piles.iter().flatten().filter(|pile| pile.is_regular) {
            let own = all.entry(pile.cell.value.to_bits()).or_default();
            own.piles += 1;
            own.narrow_piles += usize::from(pile.is_narrow);
            own.evidence += pile.evidence();
            own.first_case = own.first_case.max(pile.surprise);
            if !pile.is_plausible {
                own.sure_piles += 1;
                own.sure_evidence += pile.evidence();
            }
        }
        for (tally, piles) in tallies.iter().zip(piles) {
            if let [.., before, last] = tally.cells[..] {
                let is_pile = piles.iter().any(|pile| pile.cell.value == last.value);
                if let Some(own) = all.get_mut(&last.value.to_bits()) {
                    own.near_misses += usize::from(!is_pile && before.cases <= FEW_CASES);
                }
            }
        }
        all
    }

    /// Whether the gaps below it are only answers that few give, as 6 of the 7 days of a week.
    fn is_an_answer(&self) -> bool {
        2 * self.narrow_piles >= self.piles && 4 * self.near_misses >= self.piles
    }

    fn is_code(&self, columns: usize) -> bool {
        self.sure_piles > 1
            && self.sure_evidence - self.first_case > needed_evidence(columns, self.sure_piles)
            && !self.is_an_answer()
    }

    fn is_piled_often(&self, columns: usize) -> bool {
        self.piles > 1 && self.evidence - self.first_case > needed_evidence(columns, self.piles)
    }
}

/// Finds each column's codes, and takes them out of its tally.
pub(super) fn take_out(tallies: &mut [Tally]) -> Vec<Finding> {
    let columns = tallies.len();
    let mut findings = vec![Finding::default(); columns];
    let mut shared = Vec::new();
    for _ in 0..ROUNDS {
        let both_ends = |tally| {
            [End::Low, End::High]
                .map(|end| piles_at(tally, end))
                .concat()
        };
        let piles = Vec::from_iter(tallies.iter().map(both_ends));
        let witnesses = Witnesses::of(tallies, &piles);
        let codes = witnesses.iter().filter(|(_, own)| own.is_code(columns));
        shared.extend(codes.map(|(&bits, _)| f64::from_bits(bits)));
        let mut is_settled = true;
        for ((tally, piles), finding) in tallies.iter_mut().zip(&piles).zip(&mut findings) {
            let found = judge(piles, &witnesses, &shared, columns);
            is_settled &= found.codes.is_empty();
            tally.remove(&found.codes);
            finding.codes.extend(found.codes);
            (finding.apart, finding.doubts) = (found.apart, found.doubts);
        }
        if is_settled {
            break;
        }
    }
    for (tally, finding) in tallies.iter().zip(&mut findings) {
        finding.absent = far_codes(&shared, tally);
    }
    findings
}

/// The verdict on the `piles` of one of so many `columns`.
fn judge(
    piles: &[Pile],
    witnesses: &BTreeMap<u64, Witnesses>,
    shared: &[f64],
    columns: usize,
) -> Finding {
    let mut found = Finding::default();
    for pile in piles.iter().filter(|pile| pile.is_out_of_range()) {
        let value = pile.cell.value;
        let others = witnesses.get(&value.to_bits()).copied().unwrap_or_default();
        let is_piled = pile.is_piled(columns);
        if shared.contains(&value) && !pile.follows_a_tail || is_piled && pile.is_impossible {
            found.codes.push(value);
        } else if !others.is_an_answer() || others.piles == 0 {
            // A rare answer is no reason to take the common ones beyond it for strays.
            found.apart.extend((!pile.is_past_valley).then_some(value));
            let is_suspect = is_piled && pile.steps >= CLEAR_STEPS && looks_like_code(value);
            if is_suspect || others.is_piled_often(columns) {
                found.doubts.push(value);
            }
        }
    }
    found
}

/// New rows may have a shared code in a column that lacks it so far.
fn far_codes(shared: &[f64], tally: &Tally) -> Vec<f64> {
    let range = tally.range().filter(|[low, high]| low < high);
    let is_far = |&code: &f64| {
        range.is_some_and(|[low, high]| (low - code).max(code - high) >= FAR_RANGES * (high - low))
    };
    shared.iter().copied().filter(is_far).collect()
}
