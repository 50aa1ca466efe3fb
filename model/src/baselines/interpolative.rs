//! Interpolative coding (Moffat and others): the running sums are sent by halving, each within the range
//! that its two known neighbours leave.

use super::bits::{Reader, Writer};
use super::centred;

/// Visits the sums between the first and the last, whose steps are 1 to `largest`. `code` gets a sum's
/// offset in its range, which a decoder does not know yet, and the range's size, and returns the offset.
fn halve(sums: &mut [u64], largest: u64, code: &mut impl FnMut(u64, u64) -> Option<u64>) -> Option<()> {
    let (steps, middle) = (sums.len() as u64 - 1, (sums.len() - 1) / 2);
    let (first, span) = (sums[0], sums[steps as usize].checked_sub(sums[0])?);
    if steps < 2 || span == steps || Some(span) == steps.checked_mul(largest) {
        (0..).zip(sums).for_each(|(index, sum)| *sum = first + index * (span / steps.max(1)));
        return Some(());
    }
    let lowest = first + middle as u64;
    sums[middle] = lowest + code(sums[middle].wrapping_sub(lowest), span.checked_sub(steps)? + 1)?;
    halve(&mut sums[..=middle], largest, code)?;
    halve(&mut sums[middle..], largest, code)
}

pub fn write(writer: &mut Writer, values: &[u64]) {
    let mut sums = vec![0];
    values.iter().for_each(|value| sums.push(sums[sums.len() - 1] + value + 1));
    let largest = values.iter().copied().max().unwrap_or(0);
    writer.put_number(largest);
    writer.put_number(sums[values.len()]);
    let mut put = |offset, size| {
        centred::put(writer, offset, size);
        Some(offset)
    };
    halve(&mut sums, largest + 1, &mut put).expect("the sums rise");
}

pub fn read(reader: &mut Reader, count: usize) -> Option<Vec<u64>> {
    let (largest, mut sums) = (reader.number()?, vec![0; count + 1]);
    sums[count] = reader.number()?;
    halve(&mut sums, largest + 1, &mut |_, size| centred::take(reader, size))?;
    sums.windows(2).map(|pair| (pair[1] - pair[0]).checked_sub(1)).collect()
}

#[test]
fn cbbaaacaaccc_takes_14_bits_plain_and_12_centred() {
    let text = |put: fn(&mut Writer, u64, u64)| {
        Writer::text(|writer| {
            let mut code = |offset, size| {
                put(writer, offset, size);
                Some(offset)
            };
            halve(&mut [3, 5, 7, 8, 9, 10, 13, 14, 15, 18, 21, 24], 3, &mut code).unwrap();
        })
    };
    assert_eq!(
        text(|writer, offset, size| writer.put(offset, super::bits::width(size - 1))),
        "00101001001010"
    );
    assert_eq!(text(centred::put).len(), 12);
}
