//! Triangles to pixels, and pixels to PNG.

use base64::Engine;

/// Calls `paint` with the index and the barycentric weights of each pixel that a triangle covers.
pub(super) fn fill(
    size: [usize; 2],
    corners: [[f64; 2]; 3],
    mut paint: impl FnMut(usize, [f64; 3]),
) {
    let [a, b, c] = corners;
    let area = (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1]);
    if area.abs() < 1e-12 {
        return;
    }
    let [columns, rows] = [0, 1].map(|d| {
        let (low, high) = (a[d].min(b[d]).min(c[d]), a[d].max(b[d]).max(c[d]));
        (low - 0.501).ceil() as usize..((high + 0.501) as usize).min(size[d])
    });
    for row in rows {
        for column in columns.clone() {
            let (x, y) = (column as f64 + 0.5 - a[0], row as f64 + 0.5 - a[1]);
            let of_b = (x * (c[1] - a[1]) - y * (c[0] - a[0])) / area;
            let of_c = (y * (b[0] - a[0]) - x * (b[1] - a[1])) / area;
            let of_a = 1.0 - of_b - of_c;
            // A little overlap, or rounding leaves holes along shared edges.
            if of_a.min(of_b).min(of_c) > -1e-4 {
                paint(row * size[0] + column, [of_a, of_b, of_c]);
            }
        }
    }
}

/// The two triangles of each cell in a grid of `width` points a row and `count` in all.
pub(super) fn triangles(width: usize, count: usize) -> impl Iterator<Item = [usize; 3]> {
    let cells = (0..count - width).filter(move |at| at % width + 1 < width);
    cells.flat_map(move |at| [[at, at + 1, at + width + 1], [at, at + width + 1, at + width]])
}

/// `cells + 1` equally spaced numbers from 0 to 1.
pub(super) fn steps(cells: usize) -> Vec<f64> {
    (0..=cells).map(|step| step as f64 / cells as f64).collect()
}

/// Whether `keys` changes between this pixel and the next one to the right or below.
pub(super) fn is_edge<T: PartialEq>(keys: &[T], width: usize, pixel: usize) -> bool {
    let differs = |next: usize| keys.get(next).is_some_and(|key| *key != keys[pixel]);
    (pixel % width + 1 < width && differs(pixel + 1)) || differs(pixel + width)
}

pub(super) fn blend(from: [u8; 3], to: [u8; 3], share: f64) -> [u8; 3] {
    [0, 1, 2].map(|c| (f64::from(from[c]) * (1.0 - share) + f64::from(to[c]) * share).round() as u8)
}

/// A `data:` address of the PNG whose pixels index `palette`. Index 0 is transparent.
pub(super) fn png(size: [usize; 2], palette: &[[u8; 3]], pixels: &[u8]) -> String {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, size[0] as u32, size[1] as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(palette.as_flattened());
    encoder.set_trns(&[0][..]);
    encoder.set_compression(png::Compression::Fastest);
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(pixels));
    written.expect("the pixels match the size");
    format!("data:image/png;base64,{}", base64::engine::general_purpose::STANDARD.encode(bytes))
}
