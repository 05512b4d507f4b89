//! Sorting by a number. Each sort of its own would add some 10 kB to the library.

/// The positions of `keys`, from that of the least. Equal keys keep their order.
pub(crate) fn ascending(keys: impl IntoIterator<Item = f64>) -> Vec<usize> {
    let mut pairs = Vec::from_iter(keys.into_iter().zip(0..));
    sort_pairs(&mut pairs);
    pairs.into_iter().map(|(_, position)| position).collect()
}

/// Sorts `items` by their `key`. Equal ones keep their order.
pub(crate) fn sort_by<T>(items: &mut Vec<T>, key: impl Fn(&T) -> f64) {
    let order = ascending(items.iter().map(key));
    let mut unsorted = Vec::from_iter(items.drain(..).map(Some));
    items.extend(
        order
            .into_iter()
            .filter_map(|position| unsorted[position].take()),
    );
}

fn sort_pairs(pairs: &mut [(f64, usize)]) {
    pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
}

#[cfg(test)]
mod tests {
    #[test]
    fn ties_keep_their_order() {
        let mut items = Vec::from_iter(0..100);
        super::sort_by(&mut items, |item| -f64::from(item % 2));
        assert_eq!(
            items,
            Vec::from_iter((1..100).step_by(2).chain((0..100).step_by(2)))
        );
    }
}
