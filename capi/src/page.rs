//! A page as C describes it, and its rows as C holds them.

use std::num::NonZeroU32;

use skewbit_model::container::{CodedPage, Page, Resolution, Unit};
use skewbit_model::planes::{Depth, Transform};

use crate::{BAD_ARGUMENT, Fault};

/// In the order of their numbers in the header. The transforms start at the third depth.
const UNITS: [Unit; 4] = [Unit::Relative, Unit::Inch, Unit::Centimetre, Unit::Metre];
const TRANSFORMS: [Transform; 3] = [Transform::Gray, Transform::Binary, Transform::Difference];

fn number_of<T: PartialEq>(all: &[T], value: &T) -> u32 {
    all.iter().take_while(|own| *own != value).count() as u32
}

fn numbered<T: Copy>(all: &[T], number: u32, what: &str) -> Result<T, Fault> {
    all.get(number as usize).copied().ok_or_else(|| Fault(BAD_ARGUMENT, format!("there is no such {what}")))
}

/// `skewbit_page`.
#[repr(C)]
pub struct PageInfo {
    width: u32,
    height: u32,
    stripe_rows: u32,
    x_resolution: [u32; 2],
    y_resolution: [u32; 2],
    unit: u32,
    depth: u32,
    maxval: u32,
}

impl PageInfo {
    pub(crate) fn new(coded: &CodedPage) -> Self {
        let (page, resolution) = (coded.page(), coded.page().resolution());
        Self {
            width: page.width(),
            height: page.height(),
            stripe_rows: coded.stripe_rows(),
            x_resolution: resolution.map_or([0; 2], |own| own.x().into()),
            y_resolution: resolution.map_or([0; 2], |own| own.y().into()),
            unit: resolution.map_or(0, |own| number_of(&UNITS, &own.unit())),
            depth: match page.depth() {
                Depth::Bilevel => 0,
                Depth::Grey { transform, .. } => 2 + number_of(&TRANSFORMS, &transform),
                _ => 1,
            },
            maxval: page.depth().maxval().into(),
        }
    }

    /// The page, and the rows in its stripes.
    pub(crate) fn to_page(&self) -> Result<(Page, Option<NonZeroU32>), Fault> {
        let maxval =
            || u16::try_from(self.maxval).map_err(|_| Fault(BAD_ARGUMENT, "the maxval is too large".into()));
        let depth = match self.depth {
            0 => Depth::Bilevel,
            1 => Depth::BlackAndWhite { maxval: maxval()? },
            grey => Depth::Grey { maxval: maxval()?, transform: numbered(&TRANSFORMS, grey - 2, "depth")? },
        };
        let resolution = match (self.x_resolution, self.y_resolution) {
            ([0, 0], [0, 0]) => None,
            (x, y) => Some(Resolution::new(x.into(), y.into(), numbered(&UNITS, self.unit, "unit")?)?),
        };
        let page = Page::new(self.width, self.height, depth)?.with_resolution(resolution);
        Ok((page, NonZeroU32::new(self.stripe_rows)))
    }
}

/// The bytes of a grey page's sample. Any other page's rows are bits.
fn sample_bytes(page: Page) -> Option<usize> {
    matches!(page.depth(), Depth::Grey { .. }).then(|| page.depth().planes().div_ceil(8))
}

/// The bytes of a row of the caller's raster.
pub(crate) fn row_bytes(page: Page) -> usize {
    sample_bytes(page).map_or(page.row_bytes(), |size| size * page.width() as usize)
}

/// A row of the caller's raster, as the rows of its planes.
pub(crate) fn to_planes(page: Page, row: &[u8]) -> Result<Vec<u8>, Fault> {
    let Some(size) = sample_bytes(page) else { return Ok(row.into()) };
    let sample = |bytes: &[u8]| bytes.iter().fold(0, |high: u16, &low| high << 8 | u16::from(low));
    Ok(page.depth().split(&row.chunks(size).map(sample).collect::<Vec<_>>())?)
}

/// The reverse.
pub(crate) fn from_planes(page: Page, planes: &[u8]) -> Result<Vec<u8>, Fault> {
    let Some(size) = sample_bytes(page) else { return Ok(planes.into()) };
    let samples = page.depth().join(planes, page.width())?.into_iter();
    Ok(samples.flat_map(|sample| sample.to_be_bytes().into_iter().skip(2 - size)).collect())
}
