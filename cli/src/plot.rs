//! Plots as SVG.

use anyhow::Result;
use plotters::prelude::*;

use crate::terminal::grouped;

const FONT: (&str, u32) = ("sans-serif", 14);
const COLOURS: [RGBColor; 3] = [RGBColor(0, 114, 178), RGBColor(213, 94, 0), RGBColor(0, 158, 115)];

fn canvas(
    height: u32,
    draw: impl FnOnce(&DrawingArea<SVGBackend, plotters::coord::Shift>) -> Result<()>,
) -> Result<String> {
    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, (760, height)).into_drawing_area();
    area.fill(&WHITE)?;
    draw(&area)?;
    area.present()?;
    drop(area);
    Ok(svg)
}

/// One bar for each name, with its value and the number of its colour.
pub fn bars(axis: &str, bars: &[(&str, f64, usize)]) -> Result<String> {
    let (count, longest) = (bars.len() as f64, bars.iter().map(|bar| bar.1).fold(1e-6, f64::max));
    canvas(70 + 24 * bars.len() as u32, |area| {
        let mut chart = ChartBuilder::on(area);
        let mut chart =
            chart.margin(12).x_label_area_size(44).build_cartesian_2d(0.0..1.45 * longest, 0.0..count)?;
        chart.configure_mesh().disable_y_mesh().max_light_lines(0).label_style(FONT).x_desc(axis).draw()?;
        for (index, &(name, value, colour)) in bars.iter().enumerate() {
            let top = count - index as f64;
            chart.draw_series([Rectangle::new(
                [(0.0, top - 0.85), (value, top - 0.15)],
                COLOURS[colour % 3].filled(),
            )])?;
            chart.draw_series([Text::new(
                format!("{name}: {value:.3}"),
                (value + 0.01 * longest, top - 0.25),
                FONT,
            )])?;
        }
        Ok(())
    })
}

/// Bytes against a template's size, on a logarithmic scale.
pub fn sweep(lines: &[(&str, Vec<(usize, u64)>)]) -> Result<String> {
    let sizes = || lines.iter().flat_map(|line| &line.1).map(|point| point.1 as f64);
    let range = 0.9 * sizes().fold(f64::MAX, f64::min)..1.1 * sizes().fold(0.0, f64::max);
    canvas(460, |area| {
        let mut chart = ChartBuilder::on(area);
        chart.margin(16).x_label_area_size(44).y_label_area_size(96);
        let decades = (0..12).map(|power| 10_f64.powi(power));
        let marks = decades.flat_map(|decade| [1.0, 1.5, 2.0, 3.0, 5.0, 7.0].map(|step| step * decade));
        let marks = marks.filter(|mark| range.contains(mark)).collect();
        let mut chart = chart.build_cartesian_2d(0.0..16.0, range.log_scale().with_key_points(marks))?;
        let whole = |number: &f64| grouped(*number as u64);
        let mut mesh = chart.configure_mesh();
        mesh.max_light_lines(0).label_style(FONT).x_labels(17).y_labels(30).y_label_formatter(&whole);
        mesh.x_label_formatter(&whole).x_desc("pixels in the template").y_desc("bytes").draw()?;
        for ((name, points), colour) in lines.iter().zip(COLOURS) {
            let line = LineSeries::new(
                points.iter().map(|&(taps, bytes)| (taps as f64, bytes as f64)),
                colour.stroke_width(2),
            );
            let sample = move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(2));
            chart.draw_series(line.point_size(2))?.label(*name).legend(sample);
        }
        let mut legend = chart.configure_series_labels();
        Ok(legend
            .position(SeriesLabelPosition::UpperRight)
            .label_font(FONT)
            .background_style(WHITE)
            .draw()?)
    })
}
