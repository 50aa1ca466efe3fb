//! The numbers of ITU-T T.88 that both the reader and the writer of JBIG2 use.

/// A file's first bytes.
pub const MAGIC: &[u8] = b"\x97JB2\r\n\x1a\n";
/// A file's flags: each segment's data follows its header, and the number of pages is not stated.
pub const SEQUENTIAL: u8 = 1;
pub const PAGES_UNKNOWN: u8 = 2;

/// The flag of a segment whose page number takes four bytes.
pub const LONG_PAGE_NUMBER: u8 = 0x40;

/// The types of segments.
pub const GENERIC_REGION: u8 = 38;
pub const LOSSLESS_GENERIC_REGION: u8 = 39;
/// Every type of region: text, halftone, generic and refinement, each in three forms. Its data starts with its width.
pub const REGIONS: [u8; 12] = [4, 6, 7, 20, 22, 23, 36, 38, 39, 40, 42, 43];
pub const PAGE_INFORMATION: u8 = 48;
pub const END_OF_PAGE: u8 = 49;
pub const END_OF_FILE: u8 = 51;
