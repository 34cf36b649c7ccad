//! Text and numbers as editors and other programs save them.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::GeometryError;
use crate::error::{Result, refuse};

/// Decodes UTF-8, or UTF-16 with or without a byte-order mark, and ends every line with `\n`.
///
/// Bytes of a legacy code page become U+FFFD. They do no harm in comments; a caller should refuse a
/// name that holds that character, since the code page cannot be known.
pub fn decode_text(bytes: &[u8]) -> String {
    let (encoding, mark) =
        Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
    let text = encoding.decode_without_bom_handling(&bytes[mark..]).0;
    // A second mark comes from converting a marked file; DOS ends a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    if !text.contains('\r') {
        return text.to_owned();
    }
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

/// In UTF-16, every other byte of ASCII text is zero.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let start = &bytes[..bytes.len().min(4096)];
    let zeros = |first| start.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > start.len() / 8 && odd > 8 * even => UTF_16LE,
        (even, odd) if even > start.len() / 8 && even > 8 * odd => UTF_16BE,
        _ => UTF_8,
    }
}

/// A finite number, also with a Fortran exponent (`1.5D-3`, `1.5-103`) or a typeset minus.
pub(super) fn real(word: &str) -> Option<f64> {
    let respelt = || {
        let mut plain = word.replace(['d', 'D'], "e").replace('\u{2212}', "-");
        let sign = plain.rfind(['+', '-']).filter(|&at| at > 0 && at + 4 == plain.len());
        if let Some(at) = sign.filter(|_| plain.contains('.') && !plain.contains(['e', 'E'])) {
            plain.insert(at, 'e');
        }
        plain.parse().ok()
    };
    word.parse().ok().or_else(respelt).filter(|value: &f64| value.is_finite())
}

/// A whole number, also when written as `3.0`.
pub(super) fn integer(word: &str) -> Option<i64> {
    let whole = || real(word).filter(|x| x.fract() == 0.0 && x.abs() < 1e15).map(|x| x as i64);
    word.parse().ok().or_else(whole)
}

/// The error for a `word` that stands where `what` should.
pub(super) fn unexpected(word: &str, what: &str) -> GeometryError {
    let error = GeometryError::new(format!("expected {what}, but found {}", quote(word)));
    if word.contains([',', ';']) {
        return error.mend("write numbers with a decimal point, and only spaces between them");
    }
    error
}

/// The error for a file that ends where `what` should follow.
pub(super) fn truncated(what: &str) -> GeometryError {
    GeometryError::new(format!("the file is truncated: it ends before {what}"))
        .mend("write or copy it again")
}

/// The start of a user's text, safe to print.
pub(super) fn quote(text: &str) -> String {
    let start: String = text.chars().take(40).collect();
    format!("{start:?}{}", if start.len() < text.len() { "…" } else { "" })
}

/// A region's or a boundary's name as a user can type it: with plain spaces and no padding.
pub(super) fn name(text: &str) -> Result<String> {
    if text.contains(char::REPLACEMENT_CHARACTER) {
        let message = format!("the name {} is in an unknown code page", quote(text));
        return Err(GeometryError::new(message).mend("save the file as UTF-8"));
    }
    let name = text.trim_end_matches('\0').replace(['\u{a0}', '\t'], " ");
    if name.contains(char::is_control) {
        refuse!("the name {} holds a control character", quote(text));
    }
    Ok(name)
}
