//! TIFF files put together by hand, for what no tool here will write.

use crate::Desk;

/// One image: its tags but for the strips' offsets and byte counts, and its strips.
#[derive(Clone)]
pub struct Image {
    tags: Vec<(u16, Vec<u32>)>,
    pub strips: Vec<Vec<u8>>,
}

impl Image {
    /// One strip of one bit a pixel, with 0 for white.
    pub fn new(width: u32, height: u32, compression: u32, strip: Vec<u8>) -> Self {
        let tags = [(256, width), (257, height), (258, 1), (259, compression), (262, 0)];
        Self { tags: tags.map(|(tag, value)| (tag, vec![value])).into(), strips: vec![strip] }
    }

    /// Sets a tag. With no values, the tag is left out.
    pub fn with(mut self, tag: u16, values: &[u32]) -> Self {
        self.tags.retain(|own| own.0 != tag);
        self.tags.push((tag, values.into()));
        self
    }
}

/// A little-endian file, with each directory after its strips.
pub fn tiff(images: &[Image]) -> Vec<u8> {
    let (mut file, mut link) = (b"II*\0\0\0\0\0".to_vec(), 4);
    for image in images {
        let mut offsets = Vec::new();
        for strip in &image.strips {
            offsets.push(file.len() as u32);
            file.extend(strip);
        }
        let counts = image.strips.iter().map(|strip| strip.len() as u32).collect();
        let mut tags = std::collections::BTreeMap::from([(273, offsets), (279, counts)]);
        tags.extend(image.tags.clone());
        tags.retain(|_, values| !values.is_empty());
        let mut entries = Vec::from((tags.len() as u16).to_le_bytes());
        for (tag, values) in tags {
            let value = if let [only] = values[..] { only } else { file.len() as u32 };
            file.extend(values.iter().flat_map(|value| value.to_le_bytes()));
            entries.extend(
                [u32::from(tag) | 4 << 16, values.len() as u32, value].map(u32::to_le_bytes).concat(),
            );
        }
        let offset = file.len() as u32;
        file[link..][..4].copy_from_slice(&offset.to_le_bytes());
        link = file.len() + entries.len();
        file.extend(entries.into_iter().chain([0; 4]));
    }
    file
}

/// The one strip that `tiffcp -c` makes of a PBM file.
pub fn strip(desk: &Desk, pbm: &str, compression: &str) -> Vec<u8> {
    desk.run(&format!(
        r"pamtotiff -miniswhite {pbm} > plain.tif; tiffcp -c {compression} -r 9999 plain.tif strip.tif
          bytes=$(tiffdump strip.tif | sed -n 's/^StripByteCounts.*<\(.*\)>/\1/p')
          head -c $((8 + bytes)) strip.tif | tail -c $bytes"
    ))
}

pub fn to_bits(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:08b}")).collect()
}

pub fn from_bits(bits: &str) -> Vec<u8> {
    let byte = |some: &[u8]| (0..).zip(some).map(|(at, bit)| (bit - b'0') << (7 - at)).sum();
    bits.as_bytes().chunks(8).map(byte).collect()
}
