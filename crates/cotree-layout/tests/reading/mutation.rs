//! No change to a file may make a reader panic.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::exercise::exercise;
use crate::{gds, gerber, kicad, seeded};

const GDS: &[u8] = include_bytes!("../data/seed.gds");

#[rustfmt::skip]
const WORDS: &[&str] = &[
    "", "0", "-1", "1e308", "1e-320", "99999999999999999999", "nan", "360", "0.0000001", "(", ")", "\"", "%", "*", "$",
    ",", "X", "D01", "G36*", "G02", "µ", "\0", "\n", "\x7f\x7f",
];

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn changed_files_are_read_or_refused(
        seed in 0..6_usize,
        changes in prop::collection::vec((any::<Index>(), select(WORDS), any::<bool>()), 1..4),
    ) {
        let texts = [kicad::NEW, kicad::OLD, gerber::TOP, gerber::HOLES, gds::PROCESS];
        let mut bytes = texts.get(seed).map_or(GDS, |text| text.as_bytes()).to_vec();
        for (place, word, takes_number) in changes {
            // Replacing a whole number keeps the file well formed, so that the change gets further.
            let start = place.index(bytes.len());
            let is_digit = |byte: &u8| byte.is_ascii_digit() || *byte == b'.';
            let (start, length) = match bytes[start..].iter().position(is_digit).filter(|_| takes_number) {
                Some(offset) => (start + offset, bytes[start + offset..].iter().take_while(|b| is_digit(b)).count()),
                None => (start, word.len().min(bytes.len() - start)),
            };
            bytes.splice(start..start + length, word.bytes());
        }
        exercise(&bytes);
    }
}
