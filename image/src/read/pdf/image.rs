//! An image in a PDF, as strips for the model to decode.

use std::io::{BufRead, Seek};

use skewbit_model::container::Page;
use skewbit_model::planes::Depth;
use skewbit_model::{Preset, check_size};

use super::file::File;
use super::syntax::{Value, numbers};
use super::{damage, refusal};
use crate::Result;
use crate::read::jbig2;
use crate::read::payloads::{CodedPage, Strip};

/// The row length that the fax filter assumes.
const FAX_COLUMNS: u64 = 1728;

/// Refuses what would make an image's samples anything but black and white pixels, and returns whether a
/// sample of 0 is white.
fn is_inverted(file: &mut File<impl BufRead + Seek>, image: &Value) -> Result<bool> {
    for (key, feature) in [("ImageMask", "masks"), ("Mask", "masks"), ("SMask", "masks"), ("OC", "layers")] {
        if !matches!(file.get(image, key)?, Value::Null | Value::Boolean(false)) {
            return Err(refusal(feature));
        }
    }
    let space = file.get(image, "ColorSpace")?;
    let is_grey =
        space.items().first().is_some_and(|own| own.is_name("DeviceGray") || own.is_name("CalGray"));
    if !is_grey || file.get(image, "BitsPerComponent")? != Value::Number(1.0) {
        return Err(refusal("grey, colour or a palette"));
    }
    match file.get(image, "Decode")? {
        Value::Null => Ok(false),
        range => match numbers(range.items())? {
            [0.0, 1.0] => Ok(false),
            [1.0, 0.0] => Ok(true),
            _ => Err(refusal("grey, colour or a palette")),
        },
    }
}

pub fn read(file: &mut File<impl BufRead + Seek>, image: &Value) -> Result<CodedPage> {
    let place = file.place(image)?;
    if !file.get(image, "Subtype")?.is_name("Image") {
        return Err(refusal("forms of vector content"));
    }
    let is_fax = match file.get(image, "Filter")?.items() {
        [only] if only.is_name("CCITTFaxDecode") => true,
        [only] if only.is_name("JBIG2Decode") => false,
        [only] if only.is_name("DCTDecode") => return Err(refusal("JPEG images (DCTDecode)")),
        [only] if only.is_name("JPXDecode") => return Err(refusal("JPEG 2000 images (JPXDecode)")),
        [Value::Name(first), ..] => return Err(refusal(&format!("images with the filter {first}"))),
        _ => return Err(refusal("uncompressed images")),
    };
    let inverted = is_inverted(file, image)?;
    let (width, height) =
        check_size(file.get(image, "Width")?.whole()?, file.get(image, "Height")?.whole()?)?;
    let parameters = file.get(image, "DecodeParms")?;
    let parameters = file.resolve(parameters.items().first().unwrap_or(&Value::Null))?;
    let mut parameter = |key| file.get(&parameters, key);
    let mut coded = if is_fax {
        if !matches!(parameter("K")?, Value::Number(k) if k < 0.0) {
            return Err(refusal("Group 3 images"));
        }
        for key in ["EncodedByteAlign", "EndOfLine"] {
            if parameter(key)? == Value::Boolean(true) {
                return Err(refusal(&format!("Group 4 with {key}")));
            }
        }
        let mut count = |key, default| match parameter(key)? {
            Value::Null | Value::Number(0.0) => Ok(default),
            stated => stated.whole(),
        };
        if (count("Columns", FAX_COLUMNS)?, count("Rows", height.into())?) != (width.into(), height.into()) {
            return Err(damage("an image and its Group 4 data differ in size"));
        }
        let (coder, inverted) = (Preset::G4.coder(), parameter("BlackIs1")? == Value::Boolean(true));
        let strip =
            Strip { coder, offset: place.start, bytes: place.end - place.start, rows: height, inverted };
        CodedPage { page: Page::new(width, height, Depth::Bilevel)?, strips: vec![strip] }
    } else if parameter("JBIG2Globals")? != Value::Null {
        return Err(jbig2::refusal("shared symbol dictionaries (JBIG2Globals)"));
    } else {
        file.spend(place.end - place.start)?;
        jbig2::embedded(&mut file.source, place)?
    };
    if (coded.page.width(), coded.page.height()) != (width, height) {
        return Err(damage("an image and its JBIG2 page differ in size"));
    }
    coded.strips.iter_mut().for_each(|strip| strip.inverted ^= inverted);
    Ok(coded)
}
