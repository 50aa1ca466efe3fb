//! Shannon-Fano: sort by count, and split again and again into halves of nearly equal weight.

pub fn lengths(counts: &[u64]) -> Vec<u32> {
    let mut order: Vec<_> = (0..counts.len()).collect();
    order.sort_by_key(|&symbol| std::cmp::Reverse(counts[symbol]));
    let (mut lengths, mut groups) = (vec![0; counts.len()], vec![order.as_slice()]);
    while let Some(group) = groups.pop() {
        let (total, mut left) = (group.iter().map(|&symbol| counts[symbol]).sum::<u64>(), 0);
        let imbalance = |&cut: &usize| {
            left += counts[group[cut - 1]];
            (2 * left).abs_diff(total)
        };
        if let Some(cut) = (1..group.len()).min_by_key(imbalance) {
            group.iter().for_each(|&symbol| lengths[symbol] += 1);
            groups.extend([&group[..cut], &group[cut..]]);
        }
    }
    lengths
}

#[test]
fn hallo_takes_ten_bits() {
    let l_h_a_o = [2, 1, 1, 1];
    assert_eq!((lengths(&l_h_a_o), super::prefix::total_bits(&l_h_a_o, lengths)), (vec![1, 2, 3, 3], 10));
}
