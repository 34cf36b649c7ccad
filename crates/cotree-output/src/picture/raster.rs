//! Paints triangles into pixels, and encodes pixels as PNG.
//!
//! The triangles are filled here, because the crates for it measured worse on a picture of 400 × 400
//! pixels. `euc` 0.5 took twice as long on small triangles, and 17 times as long on the slivers of
//! long, slanted patches. `tiny-skia` 0.12 took 10 times as long on small triangles, and gives no
//! weights with which to interpolate a field or a depth.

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
    // Each barycentric weight is a linear function of the pixel. It is stored as its slopes along x
    // and y, and its value at the first pixel's centre.
    let plane = |p: [f64; 2], q: [f64; 2]| {
        let (along_x, along_y) = ((p[1] - q[1]) / area, (q[0] - p[0]) / area);
        [along_x, along_y, along_x * (0.5 - p[0]) + along_y * (0.5 - p[1])]
    };
    let planes = [plane(b, c), plane(c, a), plane(a, b)];
    let (top, bottom) = (a[1].min(b[1]).min(c[1]), a[1].max(b[1]).max(c[1]));
    for row in (top + 0.499) as usize..((bottom + 0.501) as usize).min(size[1]) {
        let (mut left, mut right, mut starts) = (0.0_f64, size[0] as f64, [0.0; 3]);
        for (start, &[along_x, along_y, first]) in starts.iter_mut().zip(&planes) {
            *start = first + along_y * row as f64;
            // The triangle is widened a little, because rounding would otherwise leave holes along
            // the edges that it shares with others.
            let crossing = 1.0 - (*start + 1e-4) / along_x;
            if along_x > 0.0 {
                left = left.max(crossing);
            } else if along_x < 0.0 {
                right = right.min(crossing);
            }
        }
        for column in left as usize..right as usize {
            let weight = |corner: usize| starts[corner] + planes[corner][0] * column as f64;
            paint(row * size[0] + column, [weight(0), weight(1), weight(2)]);
        }
    }
}

/// The two triangles of each cell in a grid of `width` points a row and `count` in all.
pub(super) fn triangles(width: usize, count: usize) -> impl Iterator<Item = [usize; 3]> {
    let cells = (0..count - width).filter(move |at| at % width + 1 < width);
    cells.flat_map(move |at| [[at, at + 1, at + width + 1], [at, at + width + 1, at + width]])
}

/// `cells + 1` equally spaced numbers from 0 to 1.
pub(super) fn fractions(cells: usize) -> Vec<f64> {
    (0..=cells).map(|cell| cell as f64 / cells as f64).collect()
}

/// Whether `keys` changes between this pixel and the next one to the right or below.
pub(super) fn is_edge<T: PartialEq>(keys: &[T], width: usize, pixel: usize) -> bool {
    let differs = |next: usize| keys.get(next).is_some_and(|key| *key != keys[pixel]);
    (pixel % width + 1 < width && differs(pixel + 1)) || differs(pixel + width)
}

pub(super) fn blend(from: [u8; 3], to: [u8; 3], share: f64) -> [u8; 3] {
    [0, 1, 2].map(|c| (f64::from(from[c]) * (1.0 - share) + f64::from(to[c]) * share).round() as u8)
}

/// The PNG whose pixels index `palette`. Index 0 may be made transparent.
pub(super) fn png_file(
    size: [usize; 2],
    palette: &[[u8; 3]],
    pixels: &[u8],
    is_clear: bool,
) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, size[0] as u32, size[1] as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(palette.as_flattened());
    if is_clear {
        encoder.set_trns(&[0][..]);
    }
    encoder.set_compression(png::Compression::Fastest);
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(pixels));
    written.expect("the pixels match the size");
    bytes
}

/// A `data:` address of the PNG whose pixels index `palette`. Index 0 is transparent.
pub(super) fn png(size: [usize; 2], palette: &[[u8; 3]], pixels: &[u8]) -> String {
    let bytes = png_file(size, palette, pixels, true);
    format!("data:image/png;base64,{}", base64::engine::general_purpose::STANDARD.encode(bytes))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn triangles_of_either_hand_cover_their_pixels_with_linear_weights() {
        let mut seen = [false; 6 * 4];
        // Two halves of a rectangle that sticks out of the picture at the right and at the bottom.
        for corners in [[[1., 1.], [9., 1.], [9., 7.]], [[1., 1.], [1., 7.], [9., 7.]]] {
            fill([6, 4], corners, |pixel, weights| {
                seen[pixel] = true;
                for (axis, index) in [pixel % 6, pixel / 6].into_iter().enumerate() {
                    let centre: f64 = (0..3).map(|at| weights[at] * corners[at][axis]).sum();
                    assert!((centre - 0.5 - index as f64).abs() < 1e-12);
                }
                assert!(weights.iter().all(|&weight| weight > -1e-3));
            });
        }
        assert_eq!(seen, std::array::from_fn(|pixel| pixel % 6 >= 1 && pixel / 6 >= 1));
    }
}
