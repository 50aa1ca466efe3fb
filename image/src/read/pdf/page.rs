//! One page of a PDF: upright images that fill it from the top down, and nothing else.

use std::io::{BufRead, Seek};

use skewbit_model::check_size;
use skewbit_model::container::{Page, Resolution, Unit};
use skewbit_model::planes::Depth;

use super::file::File;
use super::syntax::{Parser, Value, numbers};
use super::{Inherited, damage, image, refusal};
use crate::Result;
use crate::read::payloads::CodedPage;

/// The rectangle onto which the unit square is drawn.
#[derive(Clone, Copy)]
struct Frame {
    left: f64,
    bottom: f64,
    width: f64,
    height: f64,
}

/// The name and the place of each object that a page's content draws, from the top down.
fn drawn(mut content: &[u8]) -> Result<Vec<(String, Frame)>> {
    let mut frame = Frame { left: 0.0, bottom: 0.0, width: 1.0, height: 1.0 };
    let (mut parser, mut saved, mut drawn) = (Parser::new(&mut content), Vec::new(), Vec::new());
    loop {
        let (operands, operator) = parser.phrase()?;
        match (operator.as_str(), operands.as_slice()) {
            ("", []) => break,
            ("q", []) => saved.push(frame),
            ("Q", []) => frame = saved.pop().ok_or_else(|| damage("a page's content is malformed"))?,
            ("cm", _) => {
                let [across, shear_y, shear_x, up, x, y] = numbers(&operands)?;
                if shear_x != 0.0 || shear_y != 0.0 || across <= 0.0 || up <= 0.0 {
                    return Err(refusal("turned or mirrored content"));
                }
                let Frame { left, bottom, width, height } = frame;
                let (left, bottom) = (left + x * width, bottom + y * height);
                frame = Frame { left, bottom, width: width * across, height: height * up };
            }
            ("Do", [Value::Name(name)]) => drawn.push((name.clone(), frame)),
            ("BT", _) => return Err(refusal("text")),
            ("BI", _) => return Err(refusal("inline images")),
            ("" | "q" | "Q" | "Do", _) => return Err(damage("a page's content is malformed")),
            _ => return Err(refusal(&format!("vector content or text (the operator {operator})"))),
        }
    }
    drawn.sort_by(|(_, a), (_, b)| b.bottom.total_cmp(&a.bottom));
    Ok(drawn)
}

/// The pixels an inch, with the fewest decimals that give this length. Writers round a length, in `unit`s of
/// so many points.
fn dpi(pixels: u32, length: f64, unit: f64) -> (u32, u32) {
    let dots = 72.0 * f64::from(pixels) / unit;
    let fraction = |scale: u32| ((dots / length * f64::from(scale)).round() as u32, scale);
    let fits =
        |&(count, scale): &(u32, u32)| (dots * f64::from(scale) / f64::from(count) - length).abs() < 6e-5;
    [1, 10, 100, 1000].into_iter().map(fraction).find(fits).unwrap_or(fraction(10_000))
}

pub fn read(file: &mut File<impl BufRead + Seek>, node: &Value, inherited: &Inherited) -> Result<CodedPage> {
    let [resources, media_box, crop_box, rotation] = inherited;
    let mut content = Vec::new();
    for part in file.get(node, "Contents")?.items() {
        let part = file.resolve(part)?;
        file.append_data(&part, &mut content)?;
        content.push(b'\n');
    }
    let (objects, mut images) = (file.get(resources, "XObject")?, Vec::new());
    for (name, frame) in drawn(&content)? {
        let object = file.get(&objects, &name)?;
        images.push((image::read(file, &object)?, frame));
    }
    if !matches!(rotation, Value::Null | Value::Number(0.0)) {
        return Err(refusal("rotated pages"));
    } else if *crop_box != Value::Null && crop_box != media_box {
        return Err(refusal("cropped pages"));
    } else if !file.get(node, "Annots")?.items().is_empty() {
        return Err(refusal("annotations"));
    }
    let Some((first, _)) = images.first() else { return Err(refusal("a page with no image")) };
    let rows = images.iter().map(|(image, _)| u64::from(image.page.height())).sum();
    let (width, height) = check_size(first.page.width().into(), rows)?;

    // Each image's edges must be within a quarter of a pixel of where the rows above it put them.
    let [left, bottom, right, top] = numbers(media_box.items())?;
    let (pixel_width, pixel_height) = ((right - left) / f64::from(width), (top - bottom) / f64::from(height));
    let (mut strips, mut level) = (Vec::new(), top);
    for (image, frame) in images {
        let below = level - f64::from(image.page.height()) * pixel_height;
        let errors = [
            (frame.left - left, pixel_width),
            (frame.left + frame.width - right, pixel_width),
            (frame.bottom + frame.height - level, pixel_height),
            (frame.bottom - below, pixel_height),
        ];
        if image.page.width() != width || !errors.iter().all(|(error, pixel)| error.abs() < pixel / 4.0) {
            return Err(refusal("images that overlap or do not fill their page"));
        }
        strips.extend(image.strips);
        level = below;
    }
    let unit = if let Value::Number(unit) = file.get(node, "UserUnit")? { unit } else { 1.0 };
    let resolution =
        Resolution::new(dpi(width, right - left, unit), dpi(height, top - bottom, unit), Unit::Inch);
    Ok(CodedPage { page: Page::new(width, height, Depth::Bilevel)?.with_resolution(resolution.ok()), strips })
}
