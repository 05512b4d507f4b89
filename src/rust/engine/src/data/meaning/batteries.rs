//! Batteries: columns of a few whole numbers that share the ends of one rating scale.
//!
//! Counts are small whole numbers too, but they thin out and stop wherever chance has it. Items
//! all stop at the same answer, although many people chose it.

use std::collections::BTreeMap;

use super::codes::Finding;
use super::tally::{End, Tally, expected_beyond, is_sharp, is_stray};
use super::{Context, Meaning, needed_evidence};

/// Fewer columns may share their ends by chance.
const LEAST_ITEMS: usize = 3;
/// The longest usual rating scale runs from 0 to 10.
const LONGEST: f64 = 10.0;
/// An item may lack so many answers at an end of its scale, if its answers thin out there.
const MOST_UNUSED: f64 = 2.0;
/// In a small sample no end is sharp. But one with this share of the answers is no thin tail.
const WELL_USED: f64 = 0.05;

/// A column of a few whole numbers, without its stray answers.
#[derive(Debug, Clone)]
struct Item {
    ends: [f64; 2],
    has_sharp_top: bool,
    /// Whether each end is used too often for the scale to go on beyond it.
    is_used: [bool; 2],
    /// The evidence that the top is the end of a scale.
    evidence: f64,
    strays: Vec<f64>,
    stem: usize,
}

impl Item {
    /// `apart` are the values beyond a gap.
    fn new(tally: &Tally, apart: &[f64], stem: usize) -> Option<Self> {
        let (mut usual, mut strays) = (tally.clone(), apart.to_vec());
        usual.remove(apart);
        for end in [End::Low, End::High] {
            let inwards = usual.inwards(end);
            if is_stray(&inwards) {
                strays.push(inwards[0].value);
                usual.remove(&strays);
            }
        }
        let ends = usual.range()?;
        let is_short =
            ends[0] < ends[1] && ends[1] - ends[0] <= LONGEST && ends[0].abs() <= LONGEST;
        (is_short && usual.cells.iter().all(|cell| cell.value.fract() == 0.0)).then(|| Self {
            ends,
            has_sharp_top: is_sharp(&usual.inwards(End::High)),
            is_used: [End::Low, End::High].map(|end| {
                let inwards = usual.inwards(end);
                is_sharp(&inwards) || inwards[0].cases >= WELL_USED * usual.cases
            }),
            evidence: expected_beyond(&usual.inwards(End::High)),
            strays,
            stem,
        })
    }

    /// Its ends as those of a scale. Scales start at 1 or below, so a higher start is unused.
    fn scale(&self) -> [i8; 2] {
        let is_scale = self.ends[0] <= 1.0 + MOST_UNUSED && self.ends[1] <= LONGEST;
        let low = if is_scale {
            self.ends[0].min(1.0)
        } else {
            self.ends[0]
        };
        [low as i8, self.ends[1] as i8]
    }
}

#[derive(Debug, Clone, Default)]
struct Battery {
    ends: [f64; 2],
    items: usize,
    evidence: f64,
    /// The number of its items with each stem, and with each stray value.
    stems: BTreeMap<usize, usize>,
    strays: BTreeMap<u64, usize>,
}

impl Battery {
    /// `candidates` columns have whole numbers, and could have looked like items by chance.
    fn find(items: &[Option<Item>], candidates: usize) -> Vec<Self> {
        let mut all = BTreeMap::<[i8; 2], Self>::new();
        for item in items.iter().flatten() {
            let battery = all.entry(item.scale()).or_default();
            battery.ends = item.scale().map(f64::from);
            battery.items += 1;
            battery.evidence += item.evidence;
            *battery.stems.entry(item.stem).or_default() += 1;
            for stray in &item.strays {
                *battery.strays.entry(stray.to_bits()).or_default() += 1;
            }
        }
        let is_sure = |battery: &Self| {
            battery.items >= LEAST_ITEMS
                && battery.evidence > needed_evidence(candidates, battery.items)
        };
        all.into_values().filter(is_sure).collect()
    }

    fn contains(&self, value: f64) -> bool {
        (self.ends[0]..=self.ends[1]).contains(&value)
    }

    /// How well the `item` suits this battery in a table of so many `columns`, if it can belong
    /// to it. The name's stem counts first, then the answers, then the battery's size.
    fn suits(&self, item: &Item, columns: usize) -> Option<[usize; 4]> {
        let own = item.scale().map(f64::from);
        let is_exact = own == self.ends;
        let namesakes = self.stems.get(&item.stem).copied().unwrap_or(0);
        let has_namesakes = namesakes >= LEAST_ITEMS - 1 + usize::from(is_exact);
        let is_related = has_namesakes || 2 * self.items > columns;
        let reaches = |side: usize| {
            let unused = (own[side] - self.ends[side]).abs();
            let has_answer = item.strays.contains(&self.ends[side]);
            unused == 0.0 || unused <= MOST_UNUSED && (has_answer || !item.is_used[side])
        };
        let holds_all = item.strays.iter().all(|&stray| self.contains(stray));
        // A flag is also a count that stops at 1, and a higher count is no fault.
        let may_have_strays = is_related && self.ends[1] - self.ends[0] > 1.0;
        let fits = own.into_iter().all(|end| self.contains(end))
            && reaches(0)
            && reaches(1)
            && (holds_all || may_have_strays)
            && (is_related || is_exact && item.has_sharp_top);
        let [named, whole, exact] = [has_namesakes, holds_all, is_exact].map(usize::from);
        fits.then_some([named, whole, exact, self.items])
    }

    /// Whether a value just outside it may be a rare answer, since most of the items have it.
    fn may_include(&self, value: f64) -> bool {
        let distance = (self.ends[0] - value).max(value - self.ends[1]);
        let items = self.strays.get(&value.to_bits()).copied().unwrap_or(0);
        distance <= MOST_UNUSED && items >= LEAST_ITEMS && 2 * items > self.items
    }
}

/// The meaning of each column, from its tally without codes and what was found of those.
pub(super) fn assign(
    tallies: &[Tally],
    findings: Vec<Finding>,
    context: Context<'_>,
) -> Vec<Meaning> {
    let columns = tallies.iter().zip(&findings).zip(context.stems);
    let items = columns.map(|((tally, found), &stem)| {
        // A doubt about a value with no gap before it leaves the end of the scale unknown.
        let has_end = found.doubts.iter().all(|x| found.apart.contains(x));
        Item::new(tally, &found.apart, stem).filter(|_| has_end)
    });
    let items = Vec::from_iter(items);
    let batteries = Battery::find(&items, tallies.iter().filter(|one| one.is_whole).count());
    let meaning = |((tally, found), item): ((&Tally, Finding), &Option<Item>)| {
        let mut meaning = Meaning {
            codes: found.codes,
            doubts: found.doubts,
            usual: tally.range(),
            ..Meaning::default()
        };
        if let Some(item) = item {
            (meaning.usual, meaning.has_sharp_top) = (Some(item.ends), item.has_sharp_top);
            let suited = |battery| Some((Battery::suits(battery, item, context.columns)?, battery));
            let best = batteries
                .iter()
                .filter_map(suited)
                .max_by_key(|pair| pair.0);
            if let Some((_, battery)) = best {
                join(&mut meaning, item, battery);
            }
        }
        // An item's ends already keep such codes out.
        if meaning.ends.is_none() {
            meaning.codes.extend(found.absent);
        }
        crate::order::sort_by(&mut meaning.codes, |&code| code);
        meaning.codes.dedup();
        crate::order::sort_by(&mut meaning.doubts, |&value| value);
        meaning
    };
    tallies
        .iter()
        .zip(findings)
        .zip(&items)
        .map(meaning)
        .collect()
}

/// Gives the `item` the ends of its `battery`, widened by the values that are in doubt.
fn join(meaning: &mut Meaning, item: &Item, battery: &Battery) {
    let strays = battery.strays.keys().map(|&bits| f64::from_bits(bits));
    let doubts = Vec::from_iter(strays.filter(|&x| !battery.contains(x) && battery.may_include(x)));
    let widen = |[low, high]: [f64; 2], &x: &f64| [low.min(x), high.max(x)];
    meaning.ends = Some(doubts.iter().fold(battery.ends, widen));
    // A rare answer beyond an unused one is no code, since the other items show it on the scale.
    meaning.codes.retain(|&code| !battery.contains(code));
    let answers = item.strays.iter().filter(|&&x| battery.contains(x));
    meaning.usual = Some(answers.fold(item.ends, widen));
    meaning.doubts = doubts;
}
